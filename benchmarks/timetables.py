"""Exam timetables with seats and barred slots beside OR-Tools CP-SAT, repairs, and growth.

    python benchmarks/timetables.py [--seconds 10] [TABLE...]

The tables are slots, repairs and growth. The first two read the Toronto exams of the corpus.
"""

import argparse
import itertools
import json
import sys
import time
from typing import Any

import numpy as np

import streamcolor
from harness import CORPUS, HERE, PYTHON, color_command, measure, print_table

EXAMS = CORPUS / "carter"
SLOTS = range(1, 37)
# The exams, the seats of a slot, and whether 30% of the slots are barred to each exam.
CASES = [
    ("car-f-92", 2000, False),
    ("car-f-92", 2000, True),
    ("tre-s-92", 655, False),
    ("tre-s-92", 655, True),
    ("yor-f-83", 300, True),
    ("kfu-s-93", 1955, False),
    ("hec-s-92", 650, False),
    ("hec-s-92", 650, True),
]


def rows_of(name: str) -> list[list[int]]:
    lines = (EXAMS / name).read_text().splitlines()
    return [list(map(int, line.split())) for line in lines if line.strip()[:1].isdigit()]


def cp_sat(name: str, seats: int, is_barred: bool, seconds: float) -> int | None:
    """The slots of CP-SAT's best timetable. Only its solving counts toward the limit."""
    from ortools.sat.python import cp_model

    students, model = rows_of(f"{name}.stu"), cp_model.CpModel()
    exams, sizes = np.unique(np.concatenate(students), return_counts=True)
    barred = {row[0]: row[1:] for row in rows_of(f"{name}.barred")} if is_barred else {}
    sits = {(e, s): model.new_bool_var("") for e in exams.tolist() for s in SLOTS}
    is_used = {slot: model.new_bool_var("") for slot in SLOTS}
    for exam in exams.tolist():
        model.add_exactly_one(sits[exam, s] for s in SLOTS)
        model.add_bool_and(~sits[exam, s] for s in barred.get(exam, ()))
    together = {frozenset(taken) for taken in students if len(taken) > 1}
    for slot in SLOTS:
        for taken in together:
            model.add_at_most_one(sits[exam, slot] for exam in taken)
        seated = sum(size * sits[e, slot] for e, size in zip(exams.tolist(), sizes, strict=True))
        model.add(seated <= seats * is_used[slot])
    for earlier, later in itertools.pairwise(SLOTS):
        model.add_implication(is_used[later], is_used[earlier])
    model.minimize(sum(is_used.values()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # With fewer workers than this it leaves out the searches that find first solutions.
    solver.parameters.num_workers = 8
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return len({slot for (_, slot), sat in sits.items() if solver.value(sat)})


def slots(seconds: float) -> Any:
    yield ["exams", "seats", "barred", "slots", "lower bound", "seconds", "slots of CP-SAT"]
    for name, seats, is_barred in CASES:
        rules = ["--format", "sets", "--weights", "memberships", "--max-class-size", seats]
        rules += ["--colors", "1-36", *(["--barred", EXAMS / f"{name}.barred"] * is_barred)]
        ours = measure(color_command(EXAMS / f"{name}.stu", *rules, "--time-limit", seconds))
        peer = measure([PYTHON, __file__, "--peer", json.dumps([name, seats, is_barred, seconds])])
        found = [ours.report["colors"], ours.report["lower_bound"], f"{ours.seconds:.1f}"]
        yield [name, f"{seats:,}", "30%" * is_barred, *found, peer.report or "none found"]


def repairs(_seconds: float) -> Any:
    """A dozen late students, each in two exams of one slot, and two slots fewer than before."""
    yield ["exams", "slots before", "slots allowed", "exams moved", "seconds"]
    for name in ("car-f-92", "tre-s-92", "hec-s-92"):
        students, random = rows_of(f"{name}.stu"), np.random.default_rng(0)
        start = streamcolor.color(students, format="sets", order="largest-first")
        shared = [exams for exams in start.classes() if len(exams) > 1]
        for slot in random.integers(len(shared), size=12):
            students.append(random.choice(shared[slot], 2, replace=False).tolist())
        began, allowed = time.perf_counter(), start.num_colors - 2
        repaired = streamcolor.color(students, format="sets", start=start, max_colors=allowed)
        seconds = f"{time.perf_counter() - began:.1f}"
        yield [name, start.num_colors, allowed, repaired.report["changed"], seconds]


def growth(_seconds: float) -> Any:
    """Students with four exams each, near one another, under every constraint and ten rounds."""
    yield ["exams", "students", "slots", "seconds", "peak MB"]
    table, barred = HERE / "data" / "enrolments.csv", HERE / "data" / "barred.txt"
    table.parent.mkdir(exist_ok=True)
    for exams in (10_000, 100_000):
        random, students = np.random.default_rng(0), 10 * exams
        taken = random.integers(exams, size=(students, 1)) + random.integers(
            200, size=(students, 4)
        )
        rows = np.column_stack([np.arange(students).repeat(4), taken.ravel() % exams])
        np.savetxt(table, rows, "%d", ",", header="student,exam", comments="")
        rows = np.column_stack([np.arange(exams), random.integers(1, 37, size=(exams, 8))])
        np.savetxt(barred, rows, "%d")
        rules = ["--conflicts", "columns", "--weights", "memberships", "--barred", barred]
        rules += ["--max-class-size", students // 7, "--balance", "--effort", 10]
        ours = measure(color_command(table, *rules))
        figures = ours.report["colors"], f"{ours.seconds:.1f}", f"{ours.peak_mb:.0f}"
        yield [f"{exams:,}", f"{students:,}", *figures]


if __name__ == "__main__":
    tables = {"slots": slots, "repairs": repairs, "growth": growth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--peer", type=json.loads, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        print(json.dumps(cp_sat(*arguments.peer)))
        sys.exit()
    for table in arguments.tables:
        header, *rows = tables[table](arguments.seconds)
        print_table(header, rows)
