"""Which reader a source gets."""

import itertools
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor._errors import UsageError
from streamcolor._input.detection import Chosen, named_format
from streamcolor._input.feed import Feed, InputOptions, Reading
from streamcolor._input.inputs import Inputs
from streamcolor._input.reader import FileFeed, RecordFeed
from streamcolor._labels import MAX_VERTICES
from streamcolor._source import Source

_FOR_FILES = ["format", "delimiter", "header", "comment", "encoding"]


def open_input(source: Any, reading: Reading) -> Feed | Source:
    options = reading.options
    _check(options)
    if isinstance(source, Source):
        _refuse(options, [*_FOR_FILES, "columns", "pauli", "conflicts"], "a Source")
        return _counted(source, options)
    inputs = Inputs(_listed_if_paths(source), reading)
    if options.pauli is not None or options.conflicts is not None:
        name, read_as = ("conflicts", "mtx") if options.pauli is None else ("pauli", "pauli")
        if options.format not in (None, name, read_as):
            raise UsageError(f"--{name} reads the format {read_as!r}, not {options.format!r}.")
        return _generate(named_format(name), inputs, options)
    named = None if options.format is None else named_format(options.format)
    if named is not None and named.generates:
        return _generate(named, inputs, options)
    if inputs.are_files:
        feed = FileFeed(inputs, reading, named)
        return _generate(feed.first, inputs, options) if feed.first.generates else feed
    return _open_object(inputs.source, reading)


def _generate(chosen: Chosen, inputs: Inputs, options: InputOptions) -> Source:
    chosen.check(options)
    return _counted(chosen.plugin.generate(inputs), options)


def _counted(source: Source, options: InputOptions) -> Source:
    count = getattr(source, "num_vertices", None)
    if options.num_vertices not in (None, count):
        raise UsageError(
            f"the input has {count} vertices, not num_vertices={options.num_vertices}."
        )
    return source


def _refuse(options: InputOptions, names: list[str], what: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise UsageError(f"{name}= is for files, and this is {what}.")


def _check(options: InputOptions) -> None:
    if options.pauli is not None and options.conflicts is not None:
        raise UsageError("--pauli and --conflicts each say what the input is. Give only one.")
    for name in ("delimiter", "comment", "encoding"):
        if not isinstance(value := getattr(options, name), str | None):
            raise UsageError(f"{name}= takes a string, not {value!r}.")
    if options.header not in (None, True, False) or type(options.header) is int:
        raise UsageError(f"header= takes True or False, not {options.header!r}.")
    count = options.num_vertices
    if count is not None and not (
        isinstance(count, int | np.integer) and 0 <= count <= MAX_VERTICES
    ):
        raise UsageError(
            f"num_vertices is a whole number from 0 to {MAX_VERTICES:,}, not {count!r}."
        )


def _listed_if_paths(source: Any) -> Any:
    """An iterator of paths, such as `Path.glob` gives, as a list."""
    if not isinstance(source, Iterator) or hasattr(source, "read"):
        return source
    first = list(itertools.islice(source, 1))
    whole = itertools.chain(first, source)
    return list(whole) if first and isinstance(first[0], os.PathLike) else whole


def _open_object(source: Any, reading: Reading) -> Feed:
    from streamcolor._input.iterables import IterableFeed
    from streamcolor._input.lists import FeedWithLists
    from streamcolor._input.objects import adopt

    _refuse(reading.options, _FOR_FILES, f"a {type(source).__name__}")
    feed = adopt(source, reading) or IterableFeed.of(source, reading)
    if reading.options.lists is None or isinstance(feed, RecordFeed):
        return feed
    return FeedWithLists(feed, reading)
