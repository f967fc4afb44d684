"""The bytes that a pass moves on a local Dask cluster, and its time against threads."""

import collections
from pathlib import Path

import graphs
from harness import color_command, measure, print_table

VERTICES, SHARDS, WORKERS = 100_000, 4, 2


def shards(num_edges: int) -> list[Path]:
    return [
        graphs.cached(
            f"shard-{number}-{VERTICES}-{num_edges}.txt",
            lambda file, number=number: graphs.write_edges(
                file, graphs.uniform(VERTICES, num_edges)[number::SHARDS]
            ),
        )
        for number in range(SHARDS)
    ]


def main() -> None:
    moved, times = [], []
    for num_edges, algorithm, memory in [
        (10**6, "deterministic", "64MB"),
        (10**7, "deterministic", "64MB"),
        (10**7, "greedy", "32MB"),
    ]:
        flags = [*shards(num_edges), "--algorithm", algorithm, "--memory", memory]
        flags += ["--workers", WORKERS]
        cluster = measure(color_command(*flags, "--scheduler", "local")).report
        threads = measure(color_command(*flags)).report
        if cluster["colors"] != threads["colors"]:
            raise SystemExit("the cluster and the threads disagree")
        kinds = collections.defaultdict(list)
        for one in cluster["cluster"]["passes"]:
            kinds[one["title"].lower()].append(one)
        run = [f"{num_edges:,}", algorithm]
        for title, passes in kinds.items():
            most = max(passes, key=lambda one: one["bytes_moved"])
            figures = [f"{most[name]:,}" for name in ("bytes_out", "bytes_back")]
            share = f"{most['bytes_moved'] / (8 * num_edges):.1%}"
            moved.append([*run, title, len(passes), *figures, share])
        steps = [
            cluster["timings"][step] / threads["timings"][step] for step in ("reading", "passes")
        ]
        times.append([*run, *(f"{ratio:.1f}" for ratio in steps)])
    header = ["edges", "algorithm"]
    print_table([*header, "pass", "passes", "bytes out", "bytes back", "of the edges"], moved)
    print_table([*header, "start and reading / threads", "passes / threads"], times)


if __name__ == "__main__":
    main()
