"""What only the installed command shows, since the `cli` fixture enters by another function."""

import subprocess
import sys


def test_the_command_names_flags_and_not_keywords():
    arguments = ["live", "--vertices", "99999999", "--max-degree", "3", "--memory", "5MB"]
    done = subprocess.run(
        [sys.executable, "-m", "streamcolor", *arguments], input="", capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "--memory 5MB is too small" in done.stderr
