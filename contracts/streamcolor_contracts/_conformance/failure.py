"""How the kit says that a plugin has failed."""

from typing import Any

from streamcolor import StreamColorError


class ConformanceError(StreamColorError, AssertionError):
    """A plugin failed a check. `check` is its name, and `case` the smallest failing input."""

    exit_status = 1

    def __init__(self, message: str, check: str = "", case: Any = None) -> None:
        super().__init__(message)
        self.check, self.case = check, case


class Fault(Exception):
    """What is wrong on one input, as a sentence."""


def describe(error: Exception) -> str:
    if isinstance(error, Fault | StreamColorError):
        return str(error)
    return f"it raised {type(error).__name__}: {error}"


def name_of(selected: object) -> str:
    """What to call a plugin, however it was selected."""
    if isinstance(selected, str):
        return selected
    # A functools.partial is named after what it wraps.
    selected = getattr(selected, "func", selected)
    name = getattr(selected, "__name__", type(selected).__name__)
    return "the plugin" if name == "<lambda>" else str(name)
