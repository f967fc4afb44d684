from streamcolor._cli import main

main()
