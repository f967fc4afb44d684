"""The lemmas are about code that runs, they would notice a change, and `_prove` can fail."""

import inspect
import itertools
import json
import re
import subprocess
import sys

import pytest

from streamcolor import UsageError
from streamcolor_contracts import _prove
from streamcolor_contracts._lemmas import blocks, bounded, epochs
from support import ROOT

LEMMAS = {**_prove.lemmas(epochs), **_prove.lemmas(blocks)}
STEPS = [(m, name) for m in (epochs, blocks) for name in _prove.lemmas(m.arithmetic)]


def prove(*arguments, **settings):
    command = [sys.executable, "-m", "streamcolor_contracts._prove", *arguments]
    return subprocess.run(command, capture_output=True, text=True, **settings)


@pytest.mark.slow
def test_crosshair_confirms_every_lemma():
    done = prove()
    assert done.returncode == 0, done.stdout
    assert done.stdout.count(_prove.CONFIRMED) == len(LEMMAS) >= 12


DOUBTFUL = '''
from streamcolor_plugins.algorithms.deterministic import arithmetic

def sound(allowed: int, used: int) -> bool:
    """
    post: _
    """
    return arithmetic.slack(allowed, used) >= 0

def wrong(before: int, precision: int) -> bool:
    """
    pre: before >= 1000003 and precision >= 1
    post: _
    """
    return 4 * precision * (arithmetic.growth_limit(before, precision) - before) <= before

def endless(count: int) -> bool:
    """
    pre: count >= 0
    post: _
    """
    return sum(1 for _ in range(count)) == count

def vacuous(count: int) -> bool:
    """
    pre: count < count
    post: _
    """
    return False

def unstated(count: int) -> bool:
    return True
'''


@pytest.mark.slow
def test_a_lemma_that_is_wrong_unfinished_vacuous_or_unstated_fails_the_proof(tmp_path):
    (tmp_path / "doubtful.py").write_text(DOUBTFUL)
    done = prove("doubtful", "--seconds", "2", cwd=tmp_path)
    rows = re.findall(r"^(ok|FAILED) +(\w+): (.*)", done.stdout, re.MULTILINE)
    assert {name: status for status, name, _ in rows} == {
        "sound": "ok",
        **dict.fromkeys(["wrong", "endless", "vacuous", "unstated"], "FAILED"),
    }
    assert re.search(r"wrong: false when calling wrong\(\d{7,}, \d+\)", done.stdout)
    assert done.returncode == 1


def is_refuted(lemma, module):
    """Whether a small input meets the lemma's preconditions and makes it false."""
    names = list(inspect.signature(lemma).parameters)
    conditions = " and ".join(f"({line})" for line in re.findall(r"pre: (.*)", lemma.__doc__))
    applies = eval(f"lambda {', '.join(names)}: {conditions}", vars(module))
    values = [0, 1, 2, 3, 4, 17, 2**62 - 1] if len(names) < 5 else [0, 1, 2]
    inputs = itertools.product(values, repeat=len(names))
    return any(applies(*given) and not lemma(*given) for given in inputs)


@pytest.mark.parametrize(("module", "name"), STEPS, ids=[name for _, name in STEPS])
def test_a_step_that_is_off_by_one_or_inverted_breaks_a_lemma(module, name, monkeypatch):
    step, lemmas = getattr(module.arithmetic, name), _prove.lemmas(module).values()
    about = [one for one in lemmas if re.search(rf"arithmetic\.{name}\b", inspect.getsource(one))]
    assert not any(is_refuted(lemma, module) for lemma in about)

    def wrong(*given):
        if name == "palette_color":
            # Moving every palette alike is harmless, and making each one shorter is not.
            return step(*given[:-1], given[-1] - 1)
        result = step(*given)
        if name in ("least_prime", "fixed_point_scale"):
            # These two have a little to spare, so one less is harmless and half is not.
            return result // 2 - 1
        return not result if isinstance(result, bool) else result - 1

    monkeypatch.setattr(module.arithmetic, name, wrong)
    assert any(is_refuted(lemma, module) for lemma in about)


@pytest.mark.parametrize(
    ("claim", "step", "wrong"),
    [
        ("subcubes_match_a_count", "subcube_size", lambda size, residue, modulus: size // modulus),
        ("plans_take_the_papers_k", "pattern_limit", lambda count, left: 4 * count // left),
        ("rounding_leaves_room_to_grow", "fixed_point_scale", lambda _, palette: 16 * palette),
        ("planned_splits_are_enough", "split_accepted", lambda worst, excess, _: worst <= excess),
    ],
)
def test_a_bounded_search_finds_a_wrong_step(claim, step, wrong, monkeypatch):
    monkeypatch.setattr(bounded.arithmetic, step, wrong)
    assert next(getattr(bounded, claim)())


RUNS = """
import itertools, json, sys
import numpy, streamcolor

# Left uncompiled, the kernels that call the steps show those calls to a profiler.
compiled = streamcolor.kernel
callers = (".deterministic.", ".lists.")
streamcolor.kernel = lambda f: f if any(c in f.__module__ for c in callers) else compiled(f)
called = set()

def note(frame, event, _):
    if event == "call" and frame.f_code.co_filename.endswith("arithmetic.py"):
        called.add(f"{frame.f_globals['__name__']}.{frame.f_code.co_name}")

edges = numpy.array(list(itertools.combinations(range(14), 2)))
lists = {v: range(v, v + 14) for v in range(14)}
sys.setprofile(note)
options = {"list": {"lists": lists}, "robust": {"beta": 0}}
for name in ["deterministic", "list", "robust", "robust-lowrandom"]:
    streamcolor.color(edges, name, workers=1, contracts="generic", **options.get(name, {}))
session = streamcolor.Session(14, 13, beta=0)
session.add_edges(edges[:13])
session.query()
sys.setprofile(None)
print(json.dumps(sorted(called)))
"""


def test_real_runs_call_every_step_that_a_lemma_is_about():
    done = subprocess.run([sys.executable, "-c", RUNS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    steps = {f"{module.arithmetic.__name__}.{name}" for module, name in STEPS}
    assert steps - set(json.loads(done.stdout)) == set()


def test_the_docs_list_exactly_the_lemmas_under_the_right_heading():
    page = (ROOT / "docs" / "contracts.md").read_text(encoding="utf-8")
    sections = dict(re.findall(r"^### (.*?)\n(.*?)(?=^##)", page, re.MULTILINE | re.DOTALL))

    def listed(heading):
        return set(re.findall(r"`(\w+)`(?=, `| \|)", sections[heading]))

    assert listed("Confirmed for all inputs") == set(LEMMAS)
    assert listed("Searched within bounds") == set(_prove.lemmas(bounded))


@pytest.mark.slow
def test_prove_returns_the_lemmas_or_raises(tmp_path, monkeypatch):
    from streamcolor_contracts import ConformanceError, prove

    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "only_sound.py").write_text(DOUBTFUL.partition("def wrong")[0])
    (tmp_path / "one_wrong.py").write_text(DOUBTFUL.partition("def endless")[0])
    assert prove("only_sound") == ["sound"]
    with pytest.raises(ConformanceError, match=r"^wrong is not confirmed: false when calling"):
        prove("one_wrong")


@pytest.mark.parametrize(
    ("module", "seconds", "message"),
    [("lemmas.py", 1, "no module named 'lemmas.py'"), (epochs, "long", "seconds must be")],
)
def test_prove_refuses_a_wrong_argument_with_a_sentence(module, seconds, message):
    with pytest.raises(UsageError, match=message):
        _prove.prove(module, seconds=seconds)
