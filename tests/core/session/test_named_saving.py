"""Saving and loading a session without sizes."""

import collections
import enum
import itertools
import re

import numpy as np
import pytest

from dynamic_support import assert_colored, random_edges
from streamcolor import (
    Session,
    StorageError,
    UsageError,
)
from streamcolor._base.storage.envelope import read_envelope, write_envelope
from streamcolor._labels.sequences import quote
from streamcolor_plugins.algorithms.dynamic import layout
from support import ROOT

FIXTURES = ROOT / "tests" / "fixtures" / "sessions"


def test_every_kind_of_label_comes_back_from_a_file(path):
    labels = ["", "é\n\ud800", b"\0", 0, -(2**63), 10**5000, 0.5, float("inf"), True, None]
    labels += [(), (1, ("a", None)), frozenset({1, "b"})]
    session = Session()
    session.add_edges(itertools.pairwise(labels))
    session.save(path)
    loaded = Session.load(path).changes()
    assert loaded == session.changes()
    assert list(map(type, loaded)) == list(map(type, labels))


@pytest.mark.parametrize(
    "label",
    [enum.IntEnum("Day", "MONDAY")(1), ("a", range(3)), collections.namedtuple("P", "x")(1)],
)
def test_a_label_that_cannot_be_stored_is_named_and_the_old_file_stays(label, path):
    session = Session()
    session.save(path)
    session.add_vertex(label)
    with pytest.raises(UsageError, match=re.escape(f"label {quote(label)} is")):
        session.save(path)
    assert Session.load(path).num_vertices == 0


def test_tables_with_any_wrong_entry_are_refused_or_still_sound(path):
    session, edges = Session(), random_edges(6, 12)
    session.add_edges(edges)
    session.save(path)
    with path.open("rb") as file:
        fields, arrays = read_envelope(file, "session", 2, "", 1 << 20)
    used = {"slots": 99, "vertices": 36, "class_of": 6, "classes": 28, "blocks": 5}
    outcomes = collections.Counter()
    for name, count in {**used, "counters": layout.COUNTERS}.items():
        entries = arrays[f"state.{name}"].reshape(-1)
        for at, before in enumerate(entries[:count].tolist()):
            entries[at] = 10**6 + at
            with path.open("wb") as file:
                write_envelope(file, "session", 2, fields, arrays)
            entries[at] = before
            try:
                loaded = Session.load(path)
            except StorageError as error:
                outcomes[str(error).endswith("damaged.")] += 1
                continue
            loaded.add_edges(more := random_edges(8, 30, seed=1))
            assert_colored(loaded, np.concatenate([edges, more]))
    assert outcomes.keys() == {True}


def test_a_smaller_budget_splits_a_loaded_session(path):
    session, edges = Session(), random_edges(600, 150_000)
    session.add_edges(edges)
    session.save(path)
    loaded = Session.load(path, memory="1MB")
    assert loaded.report["blocks"] > 1
    assert loaded.changes() == session.changes()


def test_files_of_format_version_2_still_load():
    # It was split, had lost the vertex 3, and had told every color but that of "late".
    session = Session.load(FIXTURES / "dynamic-v2.session", contracts=True)
    assert session.changes().keys() == {"late"}
    session.add_edge("started", ("x", 1))
    labels = [0, 1, 2, *range(4, 12), "a b", ("x", 1)]
    colors = assert_colored(session, [(u, v) for at, u in enumerate(labels) for v in labels[:at]])
    assert (len(colors), colors["started"]) == (15, 40)
    assert session.report["verified"]
