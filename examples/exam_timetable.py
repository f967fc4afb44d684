"""Put exams in few slots, within the seats and the barred slots, and then repair the timetable.

    python examples/exam_timetable.py [ENROLMENTS.csv SEATS]

The table has a row for each student and exam. No student may have two exams in one slot.
"""

import sys
from pathlib import Path
from typing import Any

import pandas

import streamcolor

path, seats = sys.argv[1:] or (Path(__file__).with_name("enrolments.csv"), 150)
enrolments = pandas.read_csv(path)
student, exam = enrolments.columns[:2]
# The five largest exams take longest to mark, so they must not be in the last slots.
largest = enrolments[exam].value_counts().index[:5]
rules: dict[str, Any] = {
    "conflicts": "columns",
    "weights": "memberships",
    "max_class_size": int(seats),
    "barred": {name: range(8, 100) for name in largest},
}

timetable = streamcolor.color(enrolments, colors=range(1, 100), effort=100, **rules)
for slot, exams in enumerate(timetable.classes(), 1):
    seated = timetable.report["class_weights"][slot - 1]
    print(f"slot {slot}, {seated} seats: {', '.join(map(str, exams))}")

# Three students enrol late, each for two exams that share a slot.
clashes = [exams[:2] for exams in timetable.classes() if len(exams) > 1][:3]
late = [(f"late {number}", name) for number, pair in enumerate(clashes) for name in pair]
enrolments = pandas.concat([enrolments, pandas.DataFrame(late, columns=[student, exam])])

slots = range(1, timetable.num_colors + 2)
repaired = streamcolor.color(enrolments, colors=slots, start=timetable, **rules)
streamcolor.verify(enrolments, repaired, colors=slots, **rules)
before, after = timetable.to_dict(), repaired.to_dict()
for name in after:
    if before[name] != after[name]:
        print(f"{name} moves from slot {before[name]} to slot {after[name]}")
