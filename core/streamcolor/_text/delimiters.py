"""Which character splits the fields of a text. Every reader of rows starts from here."""

import re
from collections.abc import Iterable

_BY_PRIORITY = "\t;|,"
_MOST_LINES, _LONGEST_LINE = 4096, 4096
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"')
_ATTRIBUTES = re.compile(r" \{.*\}$")


def declared_delimiter(line: str) -> str | None:
    """The one that a first line such as `sep=;` names, as files for Excel do."""
    declared = re.fullmatch(r'"?sep=([^"\w])"?\1*', line.rstrip("\r\n"))
    return declared and declared[1]


def find_delimiters(lines: Iterable[str], comments: tuple[str, ...] = ()) -> list[str]:
    """The delimiters that may split these lines, the likeliest first. Blanks are not listed.

    The order is tab, semicolon, bar, comma: the rarer a character is in labels, the surer it
    is a delimiter. Quoted fields, comments and NetworkX's attributes are no evidence. The
    caller takes the first one that gives its rows the right shape.
    """
    marks = "|".join(map(re.escape, comments))
    # A comment after fields that blanks split. A label such as "Room #3" has no space after it.
    remark = re.compile(rf"^([^\t;|,]*?\S) +(?:{marks})(?: .*)?$" if marks else "(?!)()")
    after_numbers = re.compile(rf"^( *\d+(?: +\d+)+) +(?:{marks}).*" if marks else "(?!)()")
    kept: list[str] = []
    for line in lines:
        if len(kept) == _MOST_LINES:
            break
        if line.strip() and not line.lstrip().startswith(comments):
            line = _ATTRIBUTES.sub("", _QUOTED.sub("x", line[:_LONGEST_LINE]))
            kept.append(after_numbers.sub(r"\1", remark.sub(r"\1", line)))
    text = "\n".join(kept)
    found = [delimiter for delimiter in _BY_PRIORITY if delimiter in text]
    if found[-2:] == ["|", ","] and _bars_lie_in_labels(kept):
        found[-2:] = [",", "|"]
    return found


def _bars_lie_in_labels(lines: list[str]) -> bool:
    """Whether commas give fields that all hold a bar, or that recur more than bars' fields do."""
    by_commas, by_bars = ([f.strip() for line in lines for f in line.split(d)] for d in ",|")
    if all("|" in field for field in by_commas):
        return True
    return len(set(by_commas)) * len(by_bars) < len(set(by_bars)) * len(by_commas)
