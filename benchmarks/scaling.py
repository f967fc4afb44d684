"""How memory and time grow with the edges, and how time falls with threads."""

from graphs import uniform_file
from harness import color_command, compare, measure, print_table


def growth() -> None:
    flags = ["--algorithm", "deterministic", "--memory", "32MB"]
    sizes = {"10 M": 10**7, "100 M": 10**8}
    commands = {name: color_command(uniform_file(10**5, m), *flags) for name, m in sizes.items()}
    measure(commands["10 M"])
    found = compare(commands, repeats=3)
    base = found["10 M"]
    print_table(
        ["edges", "time", "ratio", "peak memory", "ratio", "passes"],
        (
            [
                name,
                f"{run.seconds:.1f} s",
                f"{run.seconds / base.seconds:.1f}",
                f"{run.peak_mb:.0f} MB",
                f"{run.peak_mb / base.peak_mb:.2f}",
                run.report["passes"],
            ]
            for name, run in found.items()
        ),
    )


def threads() -> None:
    path = uniform_file(10**6, 10**8)
    rows = []
    for algorithm in ("auto", "deterministic"):
        commands = {
            count: color_command(path, "--algorithm", algorithm, "--workers", count)
            for count in "12"
        }
        one, two = (run.seconds for run in compare(commands, repeats=3).values())
        rows.append([f"`{algorithm}`", f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}"])
    print_table(["algorithm", "`--workers 1`", "`--workers 2`", "times as fast"], rows)


if __name__ == "__main__":
    growth()
    threads()
