"""The folds of `linear` and `brooks` give one answer, however the stream is shared out."""

import numpy as np
import pytest

import streamcolor
from one_pass_support import matchings
from support import simple_edges, write_edges

EDGES = np.array(simple_edges(matchings(3000, 3)))


@pytest.mark.parametrize(
    ("name", "options"),
    [("brooks", {}), *(("linear", {"search": one}) for one in ("batched", "parity", "exhaustive"))],
)
def test_shards_threads_and_checkpoints_change_nothing(name, options, tmp_path):
    whole = streamcolor.color(write_edges(tmp_path / "all.txt", EDGES), name, workers=1, **options)
    shards = [write_edges(tmp_path / f"{part}.txt", EDGES[part::3]) for part in range(3)]
    for more in ({"spool": False}, {"checkpoint": tmp_path / "saved"}):
        shared = streamcolor.color(shards, name, workers=3, contracts=True, **options, **more)
        assert shared.to_dict() == whole.to_dict()
    assert whole.report.get("rounds") or whole.report["recolored_components"]
