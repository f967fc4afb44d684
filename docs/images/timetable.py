"""Draw the picture of the page on timetables, from the first run of its example.

python docs/images/timetable.py docs/images/timetable.png
"""

import collections
import csv
import sys
from pathlib import Path

from matplotlib import colormaps
from matplotlib.figure import Figure

import streamcolor

ENROLMENTS = Path(__file__).parents[2] / "examples" / "enrolments.csv"
SEATS = 150

if __name__ == "__main__":
    with ENROLMENTS.open(encoding="utf-8") as file:
        students = collections.Counter(row["exam"] for row in csv.DictReader(file))
    plan = streamcolor.color(
        ENROLMENTS,
        conflicts="columns",
        weights="memberships",
        max_class_size=SEATS,
        barred={"Algebra": [1, 2], "History": [1, 3, 4]},
        colors=range(1, 21),
        effort=100,
    )
    figure = Figure(figsize=(7.5, 3.6), dpi=100, layout="constrained")
    axes, seated = figure.subplots(), collections.Counter[int]()
    for exam, slot in plan.to_dict().items():
        color = colormaps["Set3"](slot % 12)
        bar = axes.barh(slot, students[exam], left=seated[slot], color=color, edgecolor="#23272f")
        axes.bar_label(bar, [exam], label_type="center", fontsize=7)
        seated[slot] += students[exam]
    axes.axvline(SEATS, color="#23272f", linestyle="--")
    axes.set(xlabel="seats taken", ylabel="slot", yticks=sorted(seated))
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(sys.argv[1])
