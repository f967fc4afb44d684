"""The items of a JSON object or list that may be too large to hold."""

import json
import re
from collections.abc import Iterator

from streamcolor._text.file import InputFile

_LONGEST_ITEM = 1 << 24
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_KEY = re.compile(rf"({_STRING})\s*+:\s*+")
_SCALAR = re.compile(rf'{_STRING}|[^\s"\[\]{{}},:]++')
_SEPARATOR = re.compile(r"\s*+([,\]}])")
_SPACE = re.compile(r"\s*+")
_decode = json.JSONDecoder().raw_decode


def json_items(file: InputFile) -> Iterator[tuple[str | None, str, int]]:
    """Each item of the file's outermost object or list: its key, its value and its line.

    The key is None in a list. The value is its JSON text, which the caller interprets.
    """
    pieces, text, at, line = file.read_text(), "", 0, 1
    closer, closed, is_first = "", False, True
    while True:
        start = _SPACE.match(text, at).end()  # type: ignore[union-attr]
        line, at = line + text.count("\n", at, start), start
        if at < len(text) and not closer and text[at] in "{[":
            closer, at = "}" if text[at] == "{" else "]", at + 1
        elif closer and is_first and text.startswith(closer, at):
            closed, is_first, at = True, False, at + 1
        elif closer and not closed and (item := _item(text, at, closer)):
            key, value, stop = item
            yield key, value, line
            line += text.count("\n", at, stop)
            closed, is_first, at = text[stop - 1] == closer, False, stop
        elif len(text) - at <= _LONGEST_ITEM and (piece := next(pieces, None)) is not None:
            # The item may only have been cut by the end of a piece.
            text, at = text[at:] + piece, 0
        elif closed and at == len(text):
            return
        else:
            raise file.error(_fault(text[at:].strip(), closer, closed), line)


def _fault(rest: str, closer: str, closed: bool) -> str:
    """What is wrong with the text from which no more items can be taken."""
    found = f"{InputFile.quote(rest[:40])}." if rest else "the end of the file."
    expected = {"}": 'a member like "label": 3,', "]": "an item and a comma"}.get(closer)
    if closed:
        expected = f"nothing after the closing {'brace' if closer == '}' else 'bracket'}"
    elif closer and _item(rest + closer, 0, closer):
        expected, found = "a comma", "the end of the file. Is it cut off?"
    elif '"' in re.sub(_STRING, "", rest):
        return "a string has no closing quote. Is the file cut off?"
    elif not rest.endswith(closer):
        found += " Is it cut off?"
    return f"expected {expected or 'an object or a list'} in this JSON, found {found}"


def _item(text: str, at: int, closer: str) -> tuple[str | None, str, int] | None:
    """The key and value of a whole item, and the place after its comma or closing bracket."""
    key = None
    try:
        if closer == "}":
            if (named := _KEY.match(text, at)) is None:
                return None
            key, at = json.loads(named[1]) if "\\" in named[1] else named[1][1:-1], named.end()
        stop = scalar.end() if (scalar := _SCALAR.match(text, at)) else _decode(text, at)[1]
    except (ValueError, RecursionError):
        return None
    after = _SEPARATOR.match(text, stop)
    return (key, text[at:stop], after.end()) if after and after[1] in (",", closer) else None
