"""Tests the paper's claims beside the earlier algorithms, and redraws docs/claims.md.

The tables and the picture are replaced, and the prose is kept. No figure depends on the speed of
the machine. `claims.py FOLDER` runs on small graphs, and writes the page into that folder.
"""

import math
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import streamcolor
from streamcolor._plot.canvas import INK, palette, picture_writer
from streamcolor._plot.tables import log_scales

DOCS = Path(__file__).parent.parent / "docs"
Row = dict[str, Any]
MULTI_PASS = ["deterministic", "list", "linear", "two-pass"]
BETAS = {"0": 0, "1/3": 1 / 3, "1/2": 1 / 2, "3/4": 3 / 4, "1": 1}
ONE_PASS = ["robust-lowrandom", "robust-cubic", "sketch-switching", "partition"]


def matchings(count: int, degree: int) -> streamcolor.Array:
    """The distinct edges of that many random perfect matchings."""
    random = np.random.default_rng(degree)
    ends = np.concatenate([random.permutation(count) for _ in range(degree)])
    return streamcolor.distinct_edges(ends.astype(np.uint32).reshape(-1, 2))


def multi_pass_rows(count: int, degrees: list[int]) -> list[Row]:
    rows = []
    for degree in degrees:
        edges, random = matchings(count, degree), np.random.default_rng(0)
        lists = {v: random.choice(4 * degree, degree + 1, replace=False) for v in range(count)}
        chosen = [(name, {"lists": lists} if name == "list" else {}) for name in MULTI_PASS]
        rows += streamcolor.compare([edges], chosen, workers=1)
    if failed := [row["error"] for row in rows if row["error"]]:
        sys.exit(failed[0])
    return rows


def duel_rows(count: int, degree: int) -> list[Row]:
    players = {f"robust, β = {name}": ("robust", {"beta": beta}) for name, beta in BETAS.items()}
    adversary = "like-colored", {"move_size": 19 * count // 10}
    return [
        streamcolor.duel(player, adversary, count, degree, seed=1) | {"label": label}
        for label, player in (players | {name: name for name in ONE_PASS}).items()
    ]


def markdown(header: list[str], rows: list[list[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([f"{one:,}" if isinstance(one, int) else one for one in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def multi_pass_table(rows: list[Row]) -> str:
    def series(name: str, figure: Any) -> str:
        return ", ".join(f"{figure(row):.0f}" for row in rows if row["algorithm"] == name)

    figures = (
        lambda row: row["passes"],
        lambda row: row["peak_bytes"] / row["vertices"],
        lambda row: row["colors"],
    )
    table = [[f"`{name}`", *(series(name, one) for one in figures)] for name in MULTI_PASS]
    degrees = series(MULTI_PASS[0], lambda row: row["max_degree"])
    return markdown([f"at Δ = {degrees}", "passes", "bytes a vertex", "colors"], table)


def duel_table(rows: list[Row]) -> str:
    table = [
        [
            re.sub(r"^[\w-]+", r"`\g<0>`", row["label"]),
            *(row["outcome"], row["max_colors"], row["duel"]["color_bound"]),
            *(row["stored_edges"], row["duel"]["stored_edges_bound"]),
        ]
        for row in rows
    ]
    return markdown(["algorithm", "outcome", "colors", "bound", "stored edges", "bound"], table)


def draw(figure: Figure, multi_pass: list[Row], duels: list[Row]) -> None:
    figure.set_size_inches(10, 8.4)
    axes = figure.subplot_mosaic([["passes", "bytes"], ["colors", "colors"]])
    dashed: Row = {"color": INK, "linestyle": "--", "linewidth": 1}
    for name, color in zip(MULTI_PASS, palette(len(MULTI_PASS)), strict=True):
        own = [row for row in multi_pass if row["algorithm"] == name]
        degrees = np.array([row["max_degree"] for row in own])
        axes["passes"].plot(degrees, [row["passes"] for row in own], "o-", c=color, label=name)
        axes["bytes"].plot(degrees, [r["peak_bytes"] / r["vertices"] for r in own], "o-", c=color)
    logarithms = np.log2(degrees)
    axes["passes"].plot(
        degrees, logarithms * np.log2(logarithms), label="log Δ · log log Δ", **dashed
    )
    axes["bytes"].plot(degrees, 4 * degrees, label="the whole graph", **dashed)
    axes["passes"].set(title="Theorems 1 and 2: passes", xlabel="Δ")
    axes["bytes"].set(title="Theorems 1 and 2: measured bytes a vertex", xlabel="Δ")

    count, degree = duels[0]["vertices"], duels[0]["max_degree"]
    survivors = [row for row in duels if row["outcome"] == "survived"]
    for row in survivors:
        point = row["stored_edges"] / count, row["max_colors"]
        offset = (-20, -15) if row["algorithm"] == "robust" else (-45, 6)
        axes["colors"].annotate(row["label"], point, offset, textcoords="offset points")
    for is_papers, color in zip((True, False), palette(2), strict=True):
        own = [r for r in survivors if (r["algorithm"] in ("robust", ONE_PASS[0])) == is_papers]
        points = [(row["stored_edges"] / count, row["max_colors"]) for row in own]
        label = "the paper's" if is_papers else "earlier"
        axes["colors"].plot(*zip(*points, strict=True), "o", c=color, label=label)
    space = np.geomspace(1, degree, 20)
    promised = degree**2.5 / space**1.5
    axes["colors"].plot(space, promised, label="Δ^((5−3β)/2) at Δ^β edges a vertex", **dashed)
    least = degree**2 / (space * 2 * math.log2(count))
    axes["colors"].plot(space, least, ":", c=INK, label="lower bound: nΔ² / bits")
    axes["colors"].set(title="Theorems 3 and 4: colors", xlabel="stored edges a vertex")
    for one in axes.values():
        one.margins(y=0.1)
        log_scales(one)
        one.legend(loc="best" if one is not axes["passes"] else (0.55, 0.1))


def main() -> None:
    is_small = len(sys.argv) > 1
    folder = Path(sys.argv[1]) if is_small else DOCS
    multi_pass = multi_pass_rows(*((400, [8, 32]) if is_small else (10_000, [8, 32, 128, 512])))
    duels = duel_rows(*((400, 16) if is_small else (100_000, 64)))
    page = (DOCS / "claims.md").read_text(encoding="utf-8")
    for name, table in {"passes": multi_pass_table(multi_pass), "duels": duel_table(duels)}.items():
        before, mark, rest = page.partition(f"<!--{name}-->\n\n")
        page = before + mark + table + rest[rest.index("\n\n") :]
    (folder / "images").mkdir(parents=True, exist_ok=True)
    (folder / "claims.md").write_text(page, encoding="utf-8")
    with (folder / "images" / "claims.png").open("wb") as file:
        picture_writer(lambda figure: draw(figure, multi_pass, duels), "png")(file)


if __name__ == "__main__":
    main()
