"""A saved session goes on with the same answers, and a bad file is refused."""

import logging
import stat
import sys

import numpy as np
import pytest

from one_pass_support import SKETCHING, ConstantHash, PlainHash, StoreAll, matchings
from streamcolor import AlgorithmError, Session, StorageError, UsageError
from streamcolor._base.storage.envelope import read_envelope, write_envelope
from streamcolor_plugins.algorithms.robust import Robust
from support import ROOT, assert_proper, needs_posix

FIXTURES = ROOT / "tests" / "fixtures" / "sessions"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.session"


def saved(path, *arguments, **options):
    live = Session(40, 8, *arguments, **options)
    live.add_edges(matchings(40, 5))
    live.save(path)
    return live


def rewrite(path, change):
    """Change a file's contents, and give it a right checksum."""
    with path.open("rb") as file:
        fields, arrays = read_envelope(file, "session", 1, "", 1 << 30)
    change(fields, arrays)
    with path.open("wb") as file:
        write_envelope(file, "session", 1, fields, arrays)


@pytest.mark.parametrize("name", SKETCHING)
@pytest.mark.parametrize("contracts", [False, True])
def test_a_loaded_session_goes_on_with_the_same_answers(name, contracts, path):
    edges = np.random.default_rng(0).permutation(matchings(120, 24))
    kept = Session(120, 24, name, contracts=contracts, **SKETCHING[name])
    kept.save(path)
    for part in np.array_split(edges, 7):
        loaded = Session.load(path, contracts=contracts)
        for live in (kept, loaded):
            live.add_edges(part[1:])
            live.add_edge(*part[0])
        loaded.save(path)
        again = Session.load(path, contracts=contracts).query()
        assert np.array_equal(again.colors, kept.query().colors)
        apart = {"seconds", "queries", "contracts", "unchecked_contracts", "fast_vertices"}
        apart.add("peak_bytes")
        for key in kept.report.keys() - apart:
            assert again.report[key] == kept.report[key], key
    assert again.report["verified"] == contracts
    with pytest.raises(ValueError, match="maximum degree"):
        Session.load(path).add_edge(0, 1)


def ring(count, steps):
    return np.array([(v, (v + step) % count) for step in steps for v in range(count)])


@pytest.mark.parametrize("name", SKETCHING)
def test_files_of_format_version_1_still_load(name):
    # Each holds the first two of these rings and a part of the third, and was saved with its log.
    edges = ring(24, [1, 5, 2, 7])
    live = Session.load(FIXTURES / f"{name}-v1.session", contracts=True)
    assert live.report["edges"] == 60
    live.add_edges(edges[60:])
    coloring = live.query()
    assert_proper(edges, coloring.colors)
    expected = dict(line.split(":") for line in (FIXTURES / "answers.txt").read_text().splitlines())
    assert coloring.colors.tolist() == list(map(int, expected[name].split()))


@needs_posix
def test_only_the_owner_can_read_the_file_even_if_it_replaces_a_public_one(path):
    path.write_text("old")
    path.chmod(0o644)
    saved(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_damaged_cut_off_or_lengthened_file_is_refused(path):
    saved(path, beta=0, contracts=True)
    data = path.read_bytes()
    places = [*range(0, len(data), 23), len(data) - 1]
    spoiled = [data[:place] for place in places] + [data + b"\0", b"0 1\n" * 20]
    spoiled += [data[:p] + bytes([data[p] ^ 4]) + data[p + 1 :] for p in places]
    spoiled.append(data[: data.rindex(b"SCOLOR")])
    for contents in spoiled:
        path.write_bytes(contents)
        with pytest.raises(StorageError, match=r"graph\.session: .*(damaged|cut off)"):
            Session.load(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda fields, arrays: arrays["state.buffer"].fill(40),
        lambda fields, arrays: arrays["degrees"].fill(9),
        lambda fields, arrays: arrays.pop("state.slow_edges"),
        lambda fields, arrays: fields["state"].update(epoch=99),
        lambda fields, arrays: fields["state"]["plan"].update(capacity=0),
        lambda fields, arrays: fields.pop("report"),
    ],
)
def test_contents_that_make_no_sense_are_refused(change, path):
    saved(path, beta=0)
    rewrite(path, change)
    with pytest.raises(StorageError, match="damaged"):
        Session.load(path)


def test_a_missing_file_and_an_unwritable_place_are_named(path):
    with pytest.raises(StorageError, match=r"graph\.session: cannot read it"):
        Session.load(path)
    with pytest.raises(StorageError, match="cannot write it"):
        saved(path / "inside")


@pytest.mark.parametrize("choice", ["algorithm", "hash", "offline"])
def test_a_module_named_in_the_file_is_never_imported(choice, path, monkeypatch):
    (path.parent / "named_in_a_file.py").write_text("Thing = None\n")
    monkeypatch.syspath_prepend(path.parent)
    saved(path)
    rewrite(path, lambda fields, _: fields["choices"].update({choice: "named_in_a_file:Thing"}))
    with pytest.raises(UsageError, match="never loaded from a file"):
        Session.load(path)
    assert "named_in_a_file" not in sys.modules


def test_objects_must_be_passed_again_and_be_the_same(path):
    expected = saved(path, Robust, beta=0, hash=PlainHash()).query().colors
    with pytest.raises(UsageError, match="'hash' was an object"):
        Session.load(path, algorithm=Robust)
    with pytest.raises(UsageError, match="not the one with which this session was saved"):
        Session.load(path, algorithm=Robust, hash=ConstantHash())
    loaded = Session.load(path, algorithm=Robust, hash=PlainHash())
    assert np.array_equal(loaded.query().colors, expected)


def test_another_algorithm_cannot_take_over_the_file(path):
    saved(path, Robust())
    with pytest.raises(UsageError, match="a session of 'robust', not of partition"):
        Session.load(path, algorithm="partition")


def test_options_may_be_repeated_but_not_changed(path):
    saved(path, seed=np.int64(3))
    assert Session.load(path, algorithm="robust", seed=3, beta=1, hash="aes").report["edges"] == 100
    for change in ({"seed": 4}, {"beta": 0}, {"algorithm": "palette"}, {"hash": PlainHash()}):
        with pytest.raises(UsageError, match="since the session was saved"):
            Session.load(path, **change)


def test_the_beta_that_memory_settled_is_kept_under_another_budget(path):
    live = Session(20_000, 200, memory="20MB")
    live.add_edges(matchings(20_000, 80))
    live.save(path)
    assert Session.load(path, memory="1GB").report["beta"] == live.report["beta"] < 1
    with pytest.raises(UsageError, match='"20MB" would do'):
        Session.load(path, memory="8MB")


def test_a_refusal_outlasts_saving(path):
    live = Session(100, 70, "partition", hash=ConstantHash())
    live.add_edges(matchings(100, 30))
    live.save(path)
    with pytest.raises(AlgorithmError, match="would have to store"):
        Session.load(path, hash=ConstantHash()).query()


def test_contracts_that_need_the_lost_edges_are_skipped_with_a_notice(path, caplog):
    saved(path, beta=0)
    with caplog.at_level(logging.WARNING, "streamcolor"):
        live = Session.load(path, contracts=True)
    live.add_edges(matchings(40, 3, seed=1))
    report = live.query().report
    assert "saved without contracts" in caplog.text
    assert "slow-sketch-degree" in report["contracts"]
    assert "robust-block-edges" not in report["contracts"]
    assert not report["verified"]


def test_an_algorithm_without_save_state_says_so(path):
    with pytest.raises(UsageError, match="needs the methods save_state and load_state"):
        saved(path, StoreAll)
    assert not path.exists()
