"""Sound algorithms pass every contract."""

import os

import numpy as np
import pytest

import streamcolor
from one_pass_support import matchings
from streamcolor import Session

ONE_PASS = [
    "robust",
    "robust-lowrandom",
    "robust-cubic",
    "sketch-switching",
    "palette",
    "partition",
]
SOUND = [*ONE_PASS, "deterministic", "list", "linear", "two-pass", "brooks", "greedy"]


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_algorithm_trips_nothing(name):
    """Set STREAMCOLOR_SEEDED_RUNS for more than a few runs."""
    for seed in range(int(os.environ.get("STREAMCOLOR_SEEDED_RUNS", 4))):
        random = np.random.default_rng(seed)
        count, degree = 2 * int(random.integers(1, 30)), int(random.integers(1, 25))
        edges = matchings(count, degree, seed)
        options = {"seed": seed} if name in ONE_PASS else {}
        if name == "robust":
            options["beta"] = (0, 0.5, 1 / 3, None)[seed // 2 % 4]
        if name in ONE_PASS and seed % 2:
            session = Session(count, degree, name, contracts=True, **options)
            for part in np.array_split(edges, 3):
                session.add_edges(part)
                report = session.query().report
        else:
            report = streamcolor.color(edges, name, contracts=True, workers=1, **options).report
        assert report["contracts"]["within-memory"]["checks"] >= 1
        assert name in ("greedy", "brooks") or report["contracts"]["space-bytes"]["checks"] >= 1
