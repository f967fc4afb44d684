"""Every pair of algorithm and backend is either run with contracts on, or refused with a reason."""

import hashlib
import itertools

import numpy as np
import pytest

import streamcolor
from support import assert_proper, events, random_graph

EDGES = random_graph(120, 2400)
# Here the epochs leave vertices for the last pass, which is where the offline colorer runs.
SPARSE = random_graph(120, 150)
LISTS = {vertex: range(vertex % 7, 70) for vertex in range(120)}
OPTIONS = {
    "deterministic": {},
    "list": {"lists": LISTS},
    "robust": {"beta": 0, "seed": 1},
    "robust-lowrandom": {"seed": 1},
    "palette": {"seed": 1},
    "partition": {"seed": 1},
}
HASHES = ["carter-wegman", "polynomial", "aes"]
OFFLINE = ["first-fit", "largest-first", "smallest-last", "dsatur"]
TAKE_OFFLINE = [name for name in OPTIONS if name != "palette"]
REFUSED = {
    ("robust", "carter-wegman"): "needs a keyed cipher",
    ("robust", "polynomial"): "needs a keyed cipher",
    ("robust-lowrandom", "carter-wegman"): "needs a 4-independent hash",
    ("robust-lowrandom", "aes"): "needs a 4-independent hash",
    ("palette", "carter-wegman"): "needs a keyed cipher",
    ("palette", "polynomial"): "needs a keyed cipher",
    ("partition", "carter-wegman"): "a keyed cipher or a 4-independent hash",
}
ACCEPTED = [pair for pair in itertools.product(OPTIONS, HASHES) if pair not in REFUSED]


def checked_run(algorithm, edges=EDGES, **backends):
    options = {"num_vertices": 120, **OPTIONS[algorithm], **backends}
    coloring = streamcolor.color(edges, algorithm, contracts=True, **options)
    report = coloring.report
    assert_proper(edges, coloring.colors)
    assert "proper-answer" in report["contracts"]
    if algorithm not in ("palette", "partition"):
        assert report["epochs"] > algorithm.startswith("robust")
        assert any(not name.startswith(("declared", "proper")) for name in report["contracts"])
    return coloring


def spied(kind, name, method):
    """A built-in backend as an object of a new class, with the arguments of its calls."""
    base, calls = type(streamcolor.load_plugin(kind, name)), []

    def record(self, *arguments):
        calls.append(arguments)
        return getattr(base, method)(self, *arguments)

    return type("Spy", (base,), {method: record})(), calls


@pytest.mark.parametrize(("algorithm", "name"), ACCEPTED)
def test_an_accepted_hash_is_called_and_its_name_selects_the_same_one(algorithm, name):
    spy, calls = spied("hashes", name, "hash")
    by_object = checked_run(algorithm, hash=spy)
    assert max(len(values) for _, values, _, _ in calls) == 120
    assert (checked_run(algorithm, hash=name).colors == by_object.colors).all()
    if algorithm in ("deterministic", "list"):
        assert {stage["search"] for stage in events(by_object.report, "stage-ended")} == {"batched"}


@pytest.mark.parametrize("algorithm", ["deterministic", "list", "partition"])
def test_the_choice_of_hash_changes_the_coloring(algorithm):
    one, other = (checked_run(algorithm, hash=name).colors for name in ("polynomial", "aes"))
    assert (one != other).any()


@pytest.mark.parametrize(("algorithm", "name"), list(itertools.product(TAKE_OFFLINE, OFFLINE)))
def test_every_offline_colorer_is_accepted_and_called(algorithm, name):
    spy, calls = spied("offline", name, "color")
    by_object = checked_run(algorithm, SPARSE, offline=spy)
    assert any(arguments[0].num_rows for arguments in calls)
    assert (checked_run(algorithm, SPARSE, offline=name).colors == by_object.colors).all()


@pytest.mark.parametrize(("algorithm", "name"), REFUSED)
def test_a_hash_that_is_too_weak_is_refused_before_any_input_is_read(algorithm, name, cli):
    result = cli("color", "no-such-file.txt", "--algorithm", algorithm, "--hash", name)
    assert result.status == 2
    assert REFUSED[algorithm, name] in " ".join(result.err.split())


@pytest.mark.parametrize(
    ("algorithm", "option"), [("greedy", "hash"), ("auto", "offline"), ("palette", "offline")]
)
def test_a_backend_that_would_not_be_used_is_refused(algorithm, option):
    with pytest.raises(streamcolor.UsageError, match=f"does not take the option '{option}'"):
        streamcolor.color(EDGES, algorithm, **{option: "any"})


class PlainHash:
    """No base class, no numpy in its answer, and no `key_size`."""

    keyed_cipher, independence, called = True, 4, False

    def hash(self, key, values, domain, size):
        self.called = True
        digests = (hashlib.blake2b(b"%d" % value, key=key).digest() for value in values.tolist())
        return [int.from_bytes(digest) % size for digest in digests]


class PlainColorer:
    called = False

    def color(self, neighbors, allowed=None):
        self.called, colors = True, []
        for vertex in range(neighbors.num_rows):
            taken = {colors[other] for other in neighbors.row(vertex).tolist() if other < vertex}
            choices = itertools.count() if allowed is None else allowed.row(vertex).tolist()
            colors.append(next(color for color in choices if color not in taken))
        return colors


@pytest.mark.parametrize("algorithm", OPTIONS)
def test_backends_in_plain_python_work(algorithm):
    family, colorer = PlainHash(), PlainColorer()
    offline = {"offline": colorer} if algorithm in TAKE_OFFLINE else {}
    checked_run(algorithm, SPARSE, hash=family, **offline)
    assert (family.called, colorer.called) == (True, bool(offline))


@pytest.mark.parametrize("algorithm", OPTIONS)
def test_a_hash_that_leaves_its_range_is_blamed(algorithm):
    class TooLarge(streamcolor.HashFamily):
        keyed_cipher, independence = True, 4

        def hash(self, key, values, domain, size):
            return np.full(len(values), size)

    with pytest.raises(streamcolor.PluginError, match="TooLarge"):
        checked_run(algorithm, hash=TooLarge)


@pytest.mark.parametrize("algorithm", TAKE_OFFLINE)
def test_an_offline_colorer_that_gives_too_few_colors_is_blamed(algorithm):
    class Short(PlainColorer):
        def color(self, neighbors, allowed=None):
            return super().color(neighbors, allowed)[1:]

    with pytest.raises(streamcolor.PluginError, match="Short"):
        checked_run(algorithm, SPARSE, offline=Short)


@pytest.mark.parametrize("algorithm", TAKE_OFFLINE)
@pytest.mark.parametrize(("option", "wrong"), [("hash", PlainColorer), ("offline", PlainHash)])
def test_a_backend_of_the_wrong_kind_is_refused(algorithm, option, wrong):
    with pytest.raises(streamcolor.UsageError, match="has no method"):
        checked_run(algorithm, **{option: wrong()})
