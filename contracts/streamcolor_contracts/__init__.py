"""Checks of what algorithms promise: at run time, by property tests, and symbolically.

`check_algorithm`, `check_hash` and `check_offline` are conformance suites for a plugin's
own tests, and `prove` checks its lemmas. They and `streamcolor_contracts.strategies`
need the extra `check`.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from streamcolor_contracts._conformance.algorithms import check_algorithm
    from streamcolor_contracts._conformance.failure import ConformanceError
    from streamcolor_contracts._conformance.hashes import check_hash
    from streamcolor_contracts._conformance.offline import check_offline
    from streamcolor_contracts._prove import prove

__all__ = ["ConformanceError", "check_algorithm", "check_hash", "check_offline", "prove"]

_HOMES = {
    "ConformanceError": "_conformance.failure",
    "check_algorithm": "_conformance.algorithms",
    "check_hash": "_conformance.hashes",
    "check_offline": "_conformance.offline",
    "prove": "_prove",
}


def __getattr__(name: str) -> Any:
    # pytest imports this package for every suite, and a checked run needs no Hypothesis.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != "hypothesis":
            raise
        from streamcolor import UsageError

        raise UsageError(
            f"{name} needs the extra 'check' (streamcolor[check]). "
            'In a checkout, run: pip install ".[check]"'
        ) from error


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
