"""The apostrophe that keeps a spreadsheet from running a label.

A label is escaped when it would be a formula without its own leading apostrophes. So
`=x` becomes `'=x` and `'=x` becomes `''=x`, and no two labels share a spelling.
"""

import re

_FORMULA = re.compile(
    r"'*+(?![+-](?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?\Z)"
    r"(?:[\t\r\n]|\s*+[-=+@＝＋－＠])"
)


def needs_escape(label: str) -> bool:
    return _FORMULA.match(label) is not None


def is_escaped(field: str) -> bool:
    return field.startswith("'") and needs_escape(field)
