"""`python -m streamcolor_contracts._prove [MODULE...]`: confirm every lemma, or exit 1.

CrossHair exits 0 when it runs out of time, and when it finds nothing to check. So this
lists the postconditions itself, and requires a confirmation on the line of each.
"""

import argparse
import importlib
import importlib.util
import inspect
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from types import ModuleType
from typing import Any, NamedTuple

SYMBOLIC = ["streamcolor_contracts._lemmas.epochs", "streamcolor_contracts._lemmas.blocks"]
BOUNDED = "streamcolor_contracts._lemmas.bounded"
CONFIRMED = "Confirmed over all paths."
# A lemma takes under a second or so. Only one that has become too hard waits this long.
_SECONDS = 300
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
    command = [sys.executable, "-m", "crosshair", "check", module.__name__, "--report_all"]
    command += ["--analysis_kind=PEP316", f"--per_condition_timeout={seconds}"]
    command += [f"--per_path_timeout={seconds}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    matches = filter(None, map(_MESSAGE.fullmatch, done.stdout.splitlines()))
    messages = [(int(match[1]), match[2]) for match in matches]
    silence = " ".join(["CrossHair said nothing of it.", *done.stderr.splitlines()[-1:]])
    if not lemmas(module):
        yield Verdict(module.__name__, False, "It has no lemmas.")
    for name, lemma in lemmas(module).items():
        source, first = inspect.getsourcelines(lemma)
        posts = [at for at, line in enumerate(source, first) if line.lstrip().startswith("post:")]
        said = [(at, text) for at, text in messages if first <= at < first + len(source)]
        if not posts:
            yield Verdict(name, False, "It has no postcondition.")
        elif sorted(said) == [(at, CONFIRMED) for at in posts]:
            yield Verdict(name, True, CONFIRMED)
        else:
            objections = " ".join(text for _, text in said if text != CONFIRMED)
            yield Verdict(name, False, objections or silence)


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
        parser.error("this needs the extra 'check'. In a checkout, run: pip install \".[check]\"")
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
