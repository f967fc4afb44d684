"""`python -m streamcolor_contracts._prove [MODULE...]`: confirm every lemma, or exit 1.

CrossHair exits 0 when it runs out of time, and when it finds nothing to check. So this
lists the postconditions itself, and requires a confirmation on the line of each.
"""

import argparse
import importlib
import importlib.util
import inspect
import numbers
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from types import ModuleType
from typing import Any, NamedTuple

from streamcolor import UsageError
from streamcolor_contracts._conformance.failure import ConformanceError

SYMBOLIC = ["streamcolor_contracts._lemmas.epochs", "streamcolor_contracts._lemmas.blocks"]
BOUNDED = "streamcolor_contracts._lemmas.bounded"
CONFIRMED = "Confirmed over all paths."
# A lemma takes under a second or so. Only one that has become too hard waits this long.
_SECONDS = 300
_NEEDS_THE_EXTRA = "needs the extra 'check'. In a checkout, run: pip install \".[check]\""
_POSTCONDITION = re.compile(r"""\s*r?["']*post(\[.*?\])?:""")
_MESSAGE = re.compile(r".*?:(\d+): (?:info|error): (.*)")


class Verdict(NamedTuple):
    lemma: str
    holds: bool
    message: str


def lemmas(module: ModuleType) -> dict[str, Callable[..., Any]]:
    """The public functions that a module defines, in its order."""
    return {
        name: value
        for name, value in vars(module).items()
        if inspect.isfunction(value) and value.__module__ == module.__name__ and name[0] != "_"
    }


def confirm(module: ModuleType, seconds: float) -> Iterator[Verdict]:
    """CrossHair's verdict on each lemma of a module."""
    command = [sys.executable, "-m", "crosshair", "check", inspect.getfile(module), "--report_all"]
    command += ["--analysis_kind=PEP316", f"--per_condition_timeout={seconds}"]
    command += [f"--per_path_timeout={seconds}"]
    # CrossHair imports the module anew, so it must find all that this process can.
    paths = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONUTF8": "1"}
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=os.environ | paths, check=False
    )
    matches = filter(None, map(_MESSAGE.fullmatch, done.stdout.splitlines()))
    messages = [(int(match[1]), match[2]) for match in matches]
    silence = " ".join(["CrossHair said nothing of it.", *done.stderr.splitlines()[-1:]])
    if not lemmas(module):
        yield Verdict(module.__name__, False, "It has no lemmas.")
    for name, lemma in lemmas(module).items():
        source, first = inspect.getsourcelines(lemma)
        posts = [at for at, line in enumerate(source, first) if _POSTCONDITION.match(line)]
        said = [(at, text) for at, text in messages if first <= at < first + len(source)]
        if not posts:
            yield Verdict(name, False, "It has no postcondition.")
        elif sorted(said) == [(at, CONFIRMED) for at in posts]:
            yield Verdict(name, True, CONFIRMED)
        else:
            objections = " ".join(text for _, text in said if text != CONFIRMED)
            yield Verdict(name, False, objections or silence)


def prove(module: ModuleType | str, *, seconds: float = _SECONDS) -> list[str]:
    """Confirm a module's lemmas for all inputs with CrossHair, and return their names.

    A lemma is a public function whose docstring has `post:` lines, and perhaps `pre:` lines.
    Unless every one is confirmed over all paths, each within `seconds`, this raises
    `ConformanceError`. A module with no lemmas fails too.
    """
    __tracebackhide__ = True
    if importlib.util.find_spec("crosshair") is None:
        raise UsageError(f"prove {_NEEDS_THE_EXTRA}")
    if not isinstance(seconds, numbers.Real) or not seconds > 0:
        raise UsageError(f"seconds must be a number above 0, not {seconds!r}.")
    module = _imported(module) if isinstance(module, str) else module
    if not isinstance(module, ModuleType) or not getattr(module, "__file__", None):
        raise UsageError(f"prove takes a module that has a file, or its name, and not {module!r}.")
    verdicts = list(confirm(module, seconds))
    if failed := [verdict for verdict in verdicts if not verdict.holds]:
        lines = (f"{lemma} is not confirmed: {message}" for lemma, _, message in failed)
        raise ConformanceError("\n".join(lines), failed[0].lemma)
    return [verdict.lemma for verdict in verdicts]


def _imported(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        # What the module itself fails to import is best shown by its traceback.
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        raise UsageError(
            f"there is no module named {name!r}. Give the name by which it is imported, without "
            "a folder or .py."
        ) from None


def search(module: ModuleType) -> Iterator[Verdict]:
    """The verdict on each bounded claim of a module."""
    for name, claim in lemmas(module).items():
        if (found := next(claim(), None)) is None:
            yield Verdict(name, True, "No counterexample within its bounds.")
        else:
            yield Verdict(name, False, f"False for {found}.")


def _show(verdicts: Iterator[Verdict]) -> list[bool]:
    results = []
    for lemma, holds, message in verdicts:
        print(f"{'ok' if holds else 'FAILED':6} {lemma}: {message}", flush=True)
        results.append(holds)
    return results


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Confirm the lemmas with CrossHair.")
    parser.add_argument("modules", nargs="*", help="modules of lemmas; by default, the built-in")
    parser.add_argument("--seconds", type=float, default=_SECONDS, help="the limit for a lemma")
    given = parser.parse_args(arguments)
    if importlib.util.find_spec("crosshair") is None:
        parser.error(f"this {_NEEDS_THE_EXTRA}")
    confirmed: list[bool] = []
    for name in given.modules or SYMBOLIC:
        confirmed += _show(confirm(importlib.import_module(name), given.seconds))
    searched = [] if given.modules else _show(search(importlib.import_module(BOUNDED)))
    failed = [*confirmed, *searched].count(False)
    print(
        f"{sum(confirmed)} confirmed over all paths, "
        f"{sum(searched)} searched within bounds, {failed} failed"
    )
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
