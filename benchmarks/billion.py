"""A billion edges on 10 M vertices, piped from a generator."""

import shutil
import subprocess
import sys

from graphs import DATA
from harness import HERE, PYTHON, color_command, measure, print_table

SCRATCH_NEEDED = 9 * 10**9

if __name__ == "__main__":
    command = color_command("-", "--memory", "768MB", "--scratch", DATA)
    if shutil.disk_usage(DATA).free < SCRATCH_NEEDED:
        sys.exit(f"This needs {SCRATCH_NEEDED / 2**30:.0f} GB of free disk in {DATA}.")
    generate = [PYTHON, HERE / "graphs.py", str(10**7), str(10**9)]
    with subprocess.Popen(generate, stdout=subprocess.PIPE) as generator:
        run = measure(command, stdin=generator.stdout)
    report = run.report
    row = {
        "distinct edges": f"{report['edges']:,}",
        "time": f"{run.seconds:.0f} s",
        "of which reading": f"{report['timings']['reading']:.0f} s",
        "peak memory": f"{run.peak_mb:.0f} MB",
        "scratch space": f"{report['scratch_bytes'] / 2**30:.1f} GB",
        "passes": report["passes"],
        "colors": report["colors"],
    }
    print_table(list(row), [list(row.values())])
