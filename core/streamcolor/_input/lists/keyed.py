"""Files of lists that say where their labels are: JSON, and tables with named columns."""

import csv
import itertools
import json
import operator
import re
from collections.abc import Iterator
from typing import Any

from streamcolor._labels.sequences import quote
from streamcolor._text.delimiters import find_delimiters
from streamcolor._text.file import InputFile
from streamcolor._text.json_items import json_items

_JSON_START = re.compile(r'\s*(\{\s*("(?:[^"\\]|\\.)*"\s*:|\}\s*\Z)|\[\s*(\{|\[\s*["\d]))')
_COLORS_IN_A_FIELD = r"[\[({ ]*(\d{1,19}(\.0)?([\])}, ]+|$))*[\])}]?"


def labelled_colors(file: InputFile) -> Iterator[tuple[Any, Any]] | None:
    """Each label with some of its colors, or None if the file has plain rows."""
    if file.head.startswith(b"PAR1\x15"):
        raise file.error("lists are not read from Parquet. Save them as CSV or JSON.")
    return _json_lists(file) if _JSON_START.match("\n".join(file.sample[:8])) else _table_rows(file)


def _table_rows(file: InputFile) -> Iterator[tuple[Any, Any]] | None:
    """The labels and colors of a table whose header shows that its labels are not in front.

    They stand just before the colors, as after pandas' index, or are a source and a target.
    """
    header = file.sample[0].lower() if file.sample else ""
    delimiter = next(iter(find_delimiters([header])), " ")
    names = [name.strip(' "') for name in header.split(delimiter)]
    column = next((at for at, name in enumerate(names) if re.fullmatch("colou?rs?", name)), 1)
    if {"source", "target"} <= set(names) and column != 1:
        places = [names.index("source"), names.index("target")]
    elif column > 1 and names[column - 2] == "":
        places = [column - 1]
    else:
        return None
    label_in = operator.itemgetter(*places)

    def rows() -> Iterator[tuple[Any, Any]]:
        for fields in itertools.islice(csv.reader(file.lines(), delimiter=delimiter), 1, None):
            if len(fields) == len(names) and re.fullmatch(_COLORS_IN_A_FIELD, fields[column]):
                yield label_in(fields), [*map(int, re.findall(r"(?<![.\d])\d+", fields[column]))]
            elif any(fields):
                row = quote(delimiter.join(fields))
                raise file.error(f"expected a row as the header names it, found {row}.", file.line)

    return rows()


def _json_lists(file: InputFile) -> Iterator[tuple[Any, Any]]:
    for label, text, line in json_items(file):
        try:
            colors = json.loads(text)
        except ValueError:
            label = None
        if label is None:
            raise file.error('expected an object such as {"a": [1, 2], "b": [3]}.', line)
        yield label, colors
