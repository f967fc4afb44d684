"""Draw the picture of the page on sessions, from the sliding window of its example.

python docs/images/window.py docs/images/window.png
"""

import csv
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import streamcolor

MASTS = Path(__file__).parents[2] / "examples" / "radio_masts.csv"
WIDTH = 100


def history(plans: list[dict[str, int]]) -> tuple[list[int], list[int]]:
    """The colors of each plan, and how many vertices have changed color up to it."""
    changed = [
        sum(before.get(vertex, color) != color for vertex, color in plan.items())
        for before, plan in zip([plans[0], *plans], plans, strict=False)
    ]
    return [len(set(plan.values())) for plan in plans], np.cumsum(changed).tolist()


if __name__ == "__main__":
    with MASTS.open(encoding="utf-8") as file:
        pairs = [(row[0], row[1]) for row in csv.reader(file)][1:]
    session, kept, fresh = streamcolor.Session(), [], []
    for count, pair in enumerate(pairs, 1):
        session.add_edge(*pair)
        if count > WIDTH:
            session.remove_edge(*pairs[count - WIDTH - 1])
        kept.append(session.query().to_dict())
        fresh.append(streamcolor.color(pairs[max(count - WIDTH, 0) : count]).to_dict())

    figure = Figure(figsize=(7.5, 2.6), dpi=100, layout="constrained")
    charts = figure.subplots(1, 2)
    for name, plans, color in (("coloring afresh", fresh, "#e08a1e"), ("session", kept, "#2a6fbb")):
        for axes, values in zip(charts, history(plans), strict=True):
            axes.plot(values, drawstyle="steps-post", label=name, color=color)
    for axes, title in zip(charts, ("Channels in use", "Retunings so far"), strict=True):
        axes.set(title=title, xlabel="pairs that have arrived", ylim=(0, None))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.spines[["top", "right"]].set_visible(False)
    charts[1].legend(frameon=False)
    figure.savefig(sys.argv[1])
