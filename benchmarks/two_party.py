"""What the two-party protocol sends, against shipping the second party's edges."""

import math
from collections.abc import Iterator
from pathlib import Path

import graphs
from harness import STREAMCOLOR, color_command, measure, print_table

VERTICES = 20_000


def halves(num_edges: int) -> list[Path]:
    return [
        graphs.cached(
            f"half-{side}-{VERTICES}-{num_edges}.txt",
            lambda file, side=side: graphs.write_edges(
                file, graphs.uniform(VERTICES, num_edges)[side::2]
            ),
        )
        for side in (0, 1)
    ]


def rows() -> Iterator[list[object]]:
    output = graphs.DATA / "two-party.tsv"
    for num_edges, extra_bits in [(10**6, 0), (10**7, 0), (10**7, 3)]:
        files, flags = halves(num_edges), ["--extra-bits", extra_bits]
        command = [*STREAMCOLOR, "two-party", *files, *flags, "-o", output, "--report", "-", "-q"]
        together = measure(command)
        alone = measure(color_command(*files, *flags, "--algorithm", "deterministic"))
        report = together.report
        if report["trace"] != alone.report["trace"]:
            raise SystemExit("the two parties did not do what one process does")
        sent, log_degree = report["bytes_sent"], math.log2(report["max_degree"])
        yield [
            f"{num_edges:,}",
            f"{report['max_degree']:,}",
            extra_bits,
            f"{sent:,}",
            f"{sent / (8 * num_edges / 2):.2%}",
            f"{8 * sent / VERTICES:.0f}",
            f"{math.log2(VERTICES) ** 4:,.0f}",
            report["rounds"],
            f"{log_degree * math.log2(log_degree):.0f}",
            f"{together.seconds / alone.seconds:.2f}",
        ]


if __name__ == "__main__":
    header = ["edges", "Δ", "extra bits", "bytes sent", "of Bob's edges", "bits a vertex", "log⁴ n"]
    print_table([*header, "rounds", "log Δ · log log Δ", "time / one process"], rows())
