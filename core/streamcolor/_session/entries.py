"""Entries: what the lines of `streamcolor live` say, and what its journal keeps of them."""

import json
import re
from typing import TYPE_CHECKING, Any

from streamcolor._base.errors import InputError
from streamcolor._base.signals import uninterrupted
from streamcolor._labels.sequences import quote

if TYPE_CHECKING:
    from streamcolor._session.session import Session

Entry = tuple[Any, ...]
"""A sign, and the labels that go with it."""
OFFER, TOLD = "?", "!"
"""The signs for changes that are about to be printed, and for those that have been."""

_LABELS_AFTER = {"+": (1, 2), "-": (1, 2), "?": (0, 1)}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
# A quote counts only at the start of a word, so that O'Brien needs none.
_WORD = re.compile(r"""\s*(?:("(?:[^"\\]|\\.)*")|'([^']*)'|([^\s"']\S*))(?:\s+|$)""", re.ASCII)


def numbered_entry(line: bytes) -> Entry:
    words = [word.decode(errors="replace") for word in line.split()]
    sign = words.pop(0) if words[0] in _LABELS_AFTER else "+"
    if len(words) in ((0, 1) if sign == "?" else (2,)) and all(map(_INTEGER.fullmatch, words)):
        return sign, *map(int, words)
    found = quote(line.strip().decode(errors="replace"))
    raise InputError(f'expected two vertex numbers or "?", found {found}.')


def labelled_entry(line: bytes) -> Entry:
    try:
        text = line.strip().decode()
    except UnicodeDecodeError:
        raise InputError("it is not UTF-8 text.") from None
    is_quoted = '"' in text or "'" in text
    labels = _quoted_words(text) if is_quoted else [word.decode() for word in line.split()]
    has_sign = labels[0] in _LABELS_AFTER and text[0] == labels[0]
    sign = labels.pop(0) if has_sign else "+"
    if len(labels) in (_LABELS_AFTER[sign] if has_sign else (2,)):
        return sign, *labels
    advice = " A label with spaces needs double quotes." * (len(labels) > 1)
    raise InputError(
        'expected "a b", "+ a b", "- a b", "+ a", "- a", "? a" or "?", '
        f"found {quote(text)}.{advice}"
    )


def _quoted_words(text: str) -> list[str]:
    """Double quotes hold a string of JSON, as "?" prints it. Single quotes hold text as it is."""
    words, at = [], 0
    while at < len(text):
        if (match := _WORD.match(text, at)) is None:
            raise InputError(f"a quote is not closed, or no space follows it, in {quote(text)}.")
        try:
            words.append(json.loads(match[1], strict=False) if match[1] else match[3] or match[2])
        except ValueError:
            raise InputError(
                f"{quote(match[1])} has an unknown escape. Between double quotes, "
                "a backslash is written twice."
            ) from None
        at = match.end()
    return words


def apply(session: "Session", entry: Entry) -> None:
    match entry:
        case "+", u, v:
            session.add_edge(u, v)
        case "-", u, v:
            session.remove_edge(u, v)
        case "+", label:
            session.add_vertex(label)
        case "-", label:
            session.remove_vertex(label)
        case ("?",):
            # After a kill, nobody knows whether the changes were seen, so they are given again.
            with uninterrupted():
                session._note_colors()
                session._vertices.changes.offer()
        case ("!",):
            session.changes()
        case _:
            raise ValueError("this is no update")
