"""Messages name options as the caller wrote them: flags on the command line, keywords in Python.

Every message is written with flags. This is the one place that turns them into keywords.
"""

import contextlib
import logging
import re
from collections.abc import Iterator

from streamcolor._base.errors import StreamColorError

_NUMBER = r"-?[0-9][0-9,]*(?<!,)(?:\.[0-9]+)?"
_ORDERS = "largest-first|smallest-last|dsatur|natural|random"
# For each flag, what a value that follows it in a message looks like.
_TEXT_VALUES = {
    "algorithm": "auto|greedy|deterministic|list|palette|partition|robust(?:-lowrandom)?|two-pass",
    "columns": r"[^\s,]+,[^\s,]*[^\s,.]",
    "comment": "none",
    "conflicts": "columns|rows|hessian",
    "delimiter": "tab|space|whitespace",
    "format": r"(?!(?:takes|names|says|chooses|is|and|or|to)\b)[a-z][a-z0-9-]*",
    "memory": r"[0-9.]+[KMGT]B",
    "minimize": "groups|shots",
    "order": _ORDERS,
    "pauli": "qubitwise|commuting|anticommuting",
    "scheduler": "local",
    "search": "batched|exhaustive|parity",
}
_TAKE_NUMBERS = (
    "beta blocks distance effort extra-bits greedy-passes max-class-size max-colors max-degree "
    "seed time-limit workers"
)
_OTHERS = "checkpoint encoding hash lists member offline palette-size precolored scratch start"
_SWITCHES = {
    "no-header": "header=False",
    "no-spool": "spool=False",
    **{name: f"{name.replace('-', '_')}=True" for name in ("header", "ignore-counts", "balance")},
    "contracts": "contracts=True",
}
# Quoted text is the user's own, such as a label, and is never rewritten.
_QUOTED_OR_FLAG = re.compile(r"""(?<!\w)'[^'\n]*'|"[^"\n]*"|(?<![^\s(])--([a-z][a-z-]*)\b""")
_on_the_command_line = False


def in_callers_words(message: str) -> str:
    if _on_the_command_line:
        return message
    pieces, done = [], 0
    for match in _QUOTED_OR_FLAG.finditer(message):
        if match[1] and match.start() >= done and (found := _keyword(match)):
            pieces += [message[done : match.start()], found[0]]
            done = found[1]
            if re.match(r" --[a-z]", message[done:]):
                pieces.append(",")
    return "".join([*pieces, message[done:]])


def _keyword(match: re.Match[str]) -> tuple[str, int] | None:
    """The keyword for a flag and its value, and where those end in the message."""
    flag, rest = match[1], match.string[match.end() :]
    keyword = flag.replace("-", "_")
    if flag in _SWITCHES:
        is_named = rest.startswith(" takes") or match.string.endswith("take ", 0, match.start())
        return f"{keyword}=" if is_named and not flag.startswith("no-") else _SWITCHES[
            flag
        ], match.end()
    if flag in _TEXT_VALUES and (value := re.match(rf" ({_TEXT_VALUES[flag]})(?![\w-])", rest)):
        return f'{keyword}="{value[1]}"', match.end() + value.end()
    if flag in _TAKE_NUMBERS.split() and (value := re.match(rf" ({_NUMBER})\b", rest)):
        return f"{keyword}={value[1].replace(',', '')}", match.end() + value.end()
    is_known = flag in (*_TEXT_VALUES, *_TAKE_NUMBERS.split(), *_OTHERS.split())
    return (f"{keyword}=", match.end()) if is_known else None


def option_named(keyword: str) -> str:
    """An option, perhaps a plugin's own, as the caller would write it."""
    flag = keyword.replace("_", "-")
    is_flag = flag in (*_TEXT_VALUES, *_SWITCHES, *_TAKE_NUMBERS.split(), *_OTHERS.split())
    return f"--{flag}" if is_flag and _on_the_command_line else repr(keyword)


def give_notice(message: str) -> None:
    """Tell the user something that is not an error."""
    logging.getLogger("streamcolor").warning("%s", in_callers_words(message))


@contextlib.contextmanager
def naming_keywords() -> Iterator[None]:
    """Reword the errors that leave a public function."""
    try:
        yield
    except StreamColorError as error:
        if error.args and isinstance(error.args[0], str):
            error.args = (in_callers_words(error.args[0]), *error.args[1:])
        raise


@contextlib.contextmanager
def naming_flags() -> Iterator[None]:
    """Leave flags as they are, while a command runs."""
    global _on_the_command_line
    before, _on_the_command_line = _on_the_command_line, True
    try:
        yield
    finally:
        _on_the_command_line = before
