"""Looking for an input on which a check fails, and making it as small as it will go."""

import contextlib
import itertools
import logging
import numbers
import random
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

import attrs
import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from streamcolor import StreamColorError, UsageError
from streamcolor_contracts._conformance.failure import ConformanceError, Fault, describe

Case = TypeVar("Case")
_Result = TypeVar("_Result")
_MOST_SHRINKING_STEPS = 3000


@attrs.frozen
class Check(Generic[Case]):
    """One promise, and the inputs on which to try it."""

    name: str
    test: Callable[[Case], object]
    """Raises if the promise is broken."""
    cases: st.SearchStrategy[Case]
    examples: int
    fixed: Sequence[Case] = ()
    """Inputs that are always tried: corners, and some too large to draw many of."""
    smaller: Callable[[Case], Iterable[Case]] = lambda _case: ()
    """Inputs one step smaller. Hypothesis cannot take single edges from a seeded graph."""
    is_tiny: Callable[[Case], bool] = lambda _case: False
    """Whether an input is small enough to read at a glance."""
    explain: Callable[[Case], Iterable[str]] = lambda _case: ()
    """What experiments on the smallest failing input suggest about the cause."""


def require_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise UsageError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def error_of(test: Callable[[Case], object], case: Case) -> Exception | None:
    try:
        test(case)
    except Exception as error:
        return error
    return None


def run_check(subject: str, check: Check[Case], seed: int) -> None:
    """Raise `ConformanceError` with the smallest failing input, if one is found."""
    errors: dict[str, Exception | None] = {}

    def fails(case: Case) -> bool:
        # A randomized plugin may fail only now and then, and shrinking needs one verdict.
        if (key := repr(case)) not in errors:
            errors[key] = error_of(check.test, case)
        return errors[key] is not None

    with without_notices():
        drawn = _draw_failure(check, fails, seed, shrink=False)
        if not (found := drawn or list(itertools.islice(filter(fails, check.fixed), 1))):
            return
        case = _shrink(found[0], check.smaller, fails)
        # Hypothesis shrinks slowly, but it can also change a graph's shape and numbering.
        if drawn and not check.is_tiny(case):
            redrawn = _draw_failure(check, fails, seed, shrink=True)
            rivals = [case, *(_shrink(one, check.smaller, fails) for one in redrawn)]
            case = min(reversed(rivals), key=lambda one: len(repr(one)))
        hints = list(check.explain(case))
    error = errors[repr(case)]
    assert error is not None
    lines = [f"{subject} fails the check {check.name!r}: {describe(error)}", *hints]
    lines += ["The smallest failing input found:", textwrap.indent(repr(case), "    ")]
    cause = error.__cause__ if isinstance(error, Fault | StreamColorError) else error
    raise ConformanceError("\n".join(lines), check.name, case) from cause


def run_once(subject: str, name: str, test: Callable[[], _Result]) -> _Result:
    """Run a check that brings its own inputs, and raise `ConformanceError` if it fails."""
    try:
        with without_notices():
            return test()
    except Exception as error:
        message = f"{subject} fails the check {name!r}: {describe(error)}"
        raise ConformanceError(message, name) from (None if isinstance(error, Fault) else error)


def _draw_failure(
    check: Check[Case], fails: Callable[[Case], bool], seed: int, shrink: bool
) -> list[Case]:
    phases = [hypothesis.Phase.generate, *([hypothesis.Phase.shrink] if shrink else [])]
    settings = hypothesis.settings(
        max_examples=check.examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=phases,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    try:
        return [hypothesis.find(check.cases, fails, settings=settings, random=random.Random(seed))]
    except NoSuchExample:
        return []


def _shrink(
    case: Case, smaller: Callable[[Case], Iterable[Case]], fails: Callable[[Case], bool]
) -> Case:
    """Sweep the smaller inputs until a whole sweep finds none that fails."""
    candidates, place, shrunk = iter(smaller(case)), 0, False
    for _ in range(_MOST_SHRINKING_STEPS):
        if (candidate := next(candidates, None)) is None:
            if not shrunk:
                break
            candidates, place, shrunk = iter(smaller(case)), 0, False
        elif fails(candidate):
            # Steps that did not help a moment ago are left for the next sweep.
            case, shrunk = candidate, True
            candidates = itertools.islice(smaller(case), place, None)
        else:
            place += 1
    return case


@contextlib.contextmanager
def without_notices() -> Iterator[None]:
    """Hundreds of small runs would each repeat the same notices."""

    def drop(_record: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("streamcolor")
    logger.addFilter(drop)
    try:
        yield
    finally:
        logger.removeFilter(drop)
