"""For a generated graph too, one refusal names a budget that works and is near the least."""

import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import streamcolor
from streamcolor import UsageError
from streamcolor._base.budget import parse_size


def band(count, width):
    offsets = range(-width, width + 1)
    return scipy.sparse.diags_array(
        [1.0] * len(offsets), offsets=offsets, shape=(count,) * 2
    ).tocsr()


def path_on(count):
    return np.column_stack([np.arange(count - 1), np.arange(1, count)])


def star(leaves):
    return np.column_stack([np.zeros(leaves, int), np.arange(1, leaves + 1)])


def pairs_of_names(file, count, width):
    names = [f"v{number}".ljust(width, "x") for number in range(count)]
    file.write_text("".join(map("{} {}\n".format, names, names[1:])))
    return file


def halves(folder, matrix):
    files = [folder / "upper.mtx", folder / "lower.mtx"]
    scipy.io.mmwrite(files[0], scipy.sparse.triu(matrix))
    scipy.io.mmwrite(files[1], scipy.sparse.tril(matrix, -1))
    return files


def strings(count, qubits):
    letters = np.random.default_rng(0).choice(
        list("IXYZ"), (count, qubits), p=[0.97, 0.01, 0.01, 0.01]
    )
    return list(map("".join, letters))


def constrained(folder, option, listed, **others):
    names = pairs_of_names(folder / "graph.txt", 20_000, 8)
    rows = (f"{name} {listed}\n" for name in sorted(set(names.read_text().split())))
    (file := folder / "lists.txt").write_text("".join(rows))
    return names, {option: file, **others}


COLUMNS, HESSIAN = {"conflicts": "columns"}, {"conflicts": "hessian"}
CASES = {
    "barred colors": lambda f: constrained(f, "barred", "0 1 2 3"),
    "lists that are held": lambda f: constrained(f, "lists", "1 2 3 4", colors="1-9"),
    "capacities": lambda f: (
        pairs_of_names(f / "graph.txt", 20_000, 8),
        {"max_class_size": dict.fromkeys(range(5), 9000)},
    ),
    "identity": lambda f: (band(100_000, 0), COLUMNS),
    "band": lambda f: (band(50_000, 2), COLUMNS),
    "no entries": lambda f: (scipy.sparse.csr_array((5, 100_000)), COLUMNS),
    "dense row, many threads": lambda f: (np.ones((1, 100_000)), COLUMNS | {"workers": 32}),
    "copied matrix": lambda f: (band(30_000, 2).tolil(), COLUMNS),
    "two files": lambda f: (halves(f, band(50_000, 2)), COLUMNS),
    "more rounds": lambda f: (band(100_000, 0), COLUMNS | {"effort": 1, "balance": True}),
    "diagonal Hessian": lambda f: (band(50_000, 0), HESSIAN),
    "band Hessian": lambda f: (band(50_000, 2), HESSIAN),
    "cells": lambda f: (np.arange(100_000)[:, None] + [0, 1, 2], {"conflicts": "cells"}),
    "edges, labels": lambda f: (pairs_of_names(f / "g.txt", 60_000, 30), {"conflicts": "edges"}),
    "Python sets": lambda f: (path_on(50_000).tolist(), {"format": "sets"}),
    "sets, short labels": lambda f: (pairs_of_names(f / "s.stu", 60_000, 8), {}),
    "sets, long labels": lambda f: (pairs_of_names(f / "s.stu", 5000, 1000), {}),
    "distance, array": lambda f: (path_on(100_000), {"distance": 2}),
    "distance, dsatur": lambda f: (star(1000), {"distance": 2, "order": "dsatur"}),
    "edges, dsatur": lambda f: (star(1000), {"conflicts": "edges", "order": "dsatur"}),
    "distance, many edges": lambda f: (band(5000, 40), {"distance": 2}),
    "distance, labels": lambda f: (pairs_of_names(f / "g.txt", 60_000, 30), {"distance": 2}),
    "distance, no spool": lambda f: (
        pairs_of_names(f / "g.txt", 60_000, 30),
        {"distance": 2, "spool": False},
    ),
    "distance 1": lambda f: (pairs_of_names(f / "g.txt", 60_000, 30), {"distance": 1}),
    "Pauli strings": lambda f: (strings(12_000, 200), {"pauli": "commuting"}),
    "repeated strings": lambda f: (strings(8000, 300) * 4, {"pauli": "commuting"}),
}


def advice(source, options, memory):
    with pytest.raises(UsageError, match="too small") as caught:
        streamcolor.color(source, memory=memory, **options)
    return parse_size(re.search(r"(\d+[KM]B)\W* would do", str(caught.value))[1])


@pytest.mark.parametrize("case", CASES)
def test_one_refusal_names_a_size_that_works_and_is_near_the_least(tmp_path, case):
    source, options = CASES[case](tmp_path)
    enough = advice(source, options, "100KB" if "dsatur" in case else "500KB")
    assert streamcolor.color(source, memory=enough, **options).report["verified"]
    again = advice(source, options, int(enough / 1.5))
    assert streamcolor.color(source, memory=again, **options).report["verified"]
