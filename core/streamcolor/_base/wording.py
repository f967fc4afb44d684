"""Messages name options as the caller wrote them: flags on the command line, keywords in Python."""

import contextlib
import json
import logging
from collections.abc import Iterator
from typing import Any

from streamcolor._base.errors import UsageError
from streamcolor._base.options.kinds import Switch
from streamcolor._base.options.table import OPTIONS

_on_the_command_line = False


def flag(name: str, value: object = None, /, **further: object) -> str:
    """An option, and perhaps a value for it, as the caller would write it. For use in messages.

    `flag("format", "csv")` is `--format csv` while a command runs, and else `format="csv"`.
    A plugin's own option is `--option name=value` there. `further` are options that go with it.
    Call this where the message is made, and not at import.
    """
    spelled = [_spelled(*option) for option in [(name, value), *further.items()]]
    return (" " if _on_the_command_line else ", ").join(spelled)


def _spelled(name: str, value: object) -> str:
    if not _on_the_command_line:
        shown = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else value
        return f"{name}={'' if value is None else shown}"
    if name not in OPTIONS:
        shown = json.dumps(value) if isinstance(value, bool) else value
        return f"--option {name}" + ("" if value is None else f"={shown}")
    hyphenated = name.replace("_", "-")
    if isinstance(OPTIONS[name].takes, Switch):
        return f"--no-{hyphenated}" if value is False else f"--{hyphenated}"
    return f"--{hyphenated}" + ("" if value is None else f" {value}")


def checked_option(name: str, value: Any) -> Any:
    """The value of a built-in option in its plain form, or a `UsageError`. None stays None."""
    if value is None:
        return None
    kind = OPTIONS[name].takes
    if (converted := kind.convert(value)) is None:
        raise UsageError(f"{flag(name)} takes {kind.described}, not {value!r}.")
    return converted


def option_named(keyword: str) -> str:
    """An option that may be unknown or misspelled, as the subject of a sentence."""
    return flag(keyword) if keyword in OPTIONS and _on_the_command_line else repr(keyword)


def give_notice(message: str) -> None:
    """Tell the user something that is not an error."""
    logging.getLogger("streamcolor").warning("%s", message)


def on_the_command_line() -> bool:
    return _on_the_command_line


def spell_as_flags(wanted: bool) -> None:
    """Set how this process spells options. A Dask worker follows the caller that it serves."""
    global _on_the_command_line
    _on_the_command_line = wanted


@contextlib.contextmanager
def naming_flags() -> Iterator[None]:
    """Spell options as flags while a command runs."""
    before = _on_the_command_line
    spell_as_flags(True)
    try:
        yield
    finally:
        spell_as_flags(before)
