"""What `--contracts` costs: each algorithm on 10 million edges, checked and unchecked.

`contracts.py [ALGORITHM...]` measures those named, or else those in `FLAGS`.
"""

import sys

from graphs import uniform_file
from harness import color_command, compare, measure, print_table

FLAGS = {
    "greedy": [],
    "deterministic": [],
    "list": [],
    "robust": ["--beta", "0", "--seed", "1"],
}


def row(algorithm: str) -> list[object]:
    flags = ["--algorithm", algorithm, *FLAGS.get(algorithm, [])]
    # A small run first, so that neither side pays for compiling.
    measure(color_command(uniform_file(1000, 20_000), *flags, "--contracts"))
    command = color_command(uniform_file(), *flags)
    off, on = compare({"off": command, "on": [*command, "--contracts"]}).values()
    checks = on.report["contracts"].values()
    return [
        algorithm,
        f"{len(checks)} ({sum(check['checks'] for check in checks):,})",
        f"{off.seconds:.1f}",
        f"{on.seconds:.1f}",
        f"{on.seconds / off.seconds:.2f}",
        f"{on.cpu_seconds / off.cpu_seconds:.2f}",
        f"{on.peak_mb / off.peak_mb:.2f}",
    ]


if __name__ == "__main__":
    header = ["algorithm", "invariants (checks)", "off, s", "on, s", "time ×", "CPU ×", "memory ×"]
    print_table(header, map(row, sys.argv[1:] or FLAGS))
