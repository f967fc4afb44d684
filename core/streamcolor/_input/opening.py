"""Which reader a source gets."""

import itertools
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.wording import flag
from streamcolor._input.detection import Chosen, format_of_object, named_format, selected_format
from streamcolor._input.file_reader import FileReader
from streamcolor._input.inputs import Inputs
from streamcolor._input.reader import EdgeReader
from streamcolor._input.record_reader import RecordReader
from streamcolor._interface.source import Source
from streamcolor._labels.sequences import MAX_VERTICES
from streamcolor._text.context import InputOptions, ReadContext
from streamcolor._text.raw import files_in
from streamcolor._text.urls import is_url

_FOR_FILES = ["format", "member", "delimiter", "header", "comment", "encoding"]


def open_input(source: Any, context: ReadContext) -> EdgeReader | Source:
    options = context.options
    check_options(options)
    if isinstance(source, Source):
        _refuse(options, [*_FOR_FILES, "columns", *options.own], "a Source")
        return _counted(source, options)
    inputs = Inputs(_listed_if_paths(source), context)
    named = selected_format(options)
    if named is None and not _names_files(inputs):
        named = format_of_object(inputs.source)
    if named is not None and named.generates:
        if not _names_files(inputs) and not isinstance(inputs.source, str | os.PathLike):
            _refuse(options, ["member"], f"a {type(source).__name__}")
        return _generate(named, inputs, options)
    if inputs.are_files:
        reader = FileReader(inputs, context, named)
        return _generate(reader.first, inputs, options) if reader.first.generates else reader
    return _open_object(inputs.source, context)


def open_table(inputs: Inputs, context: ReadContext, formats: Sequence[str]) -> RecordReader:
    """The reader of a frame, or of files in these formats, for a format that builds on pairs."""
    from streamcolor._input.objects.recognition import adopt

    options = context.options
    if inputs.are_files:
        named = named_format(options.format) if options.format in formats else None
        return FileReader(inputs, context, named, formats)
    kind = type(inputs.source).__name__
    _refuse(options, _FOR_FILES, f"a {kind}")
    if not isinstance(reader := adopt(inputs.source, context), RecordReader):
        raise InputError(f"this {kind} is no table of pairs.")
    return reader


def _names_files(inputs: Inputs) -> bool:
    """Whether the source is files. A string that names none may be data instead."""
    first = (files_in(inputs.source) or [None])[0]
    if isinstance(first, str):
        return first == "-" or os.path.lexists(first) or is_url(first)
    return first is not None


def _generate(chosen: Chosen, inputs: Inputs, options: InputOptions) -> Source:
    chosen.check(options)
    return _counted(chosen.plugin.generate(inputs), options)


def _counted(source: Source, options: InputOptions) -> Source:
    count = getattr(source, "num_vertices", None)
    if options.num_vertices not in (None, count):
        raise UsageError(
            f"the input has {count} vertices, not {flag('num_vertices', options.num_vertices)}."
        )
    return source


def _refuse(options: InputOptions, names: list[str], what: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise UsageError(f"{flag(name)} is for files, and this is {what}.")


def check_options(options: InputOptions) -> None:
    for name in ("member", "delimiter", "comment", "encoding"):
        if not isinstance(value := getattr(options, name), str | None):
            raise UsageError(f"{flag(name)} takes a string, not {value!r}.")
    if options.header not in (None, True, False) or type(options.header) is int:
        raise UsageError(f"{flag('header')} takes True or False, not {options.header!r}.")
    count = options.num_vertices
    if count is not None and not (
        isinstance(count, int | np.integer) and 0 <= count <= MAX_VERTICES
    ):
        raise UsageError(
            f"num_vertices is a whole number from 0 to {MAX_VERTICES:,}, not {count!r}."
        )


def _listed_if_paths(source: Any) -> Any:
    """An iterator of paths, such as `Path.glob` gives, as a list."""
    # Files, Arrow's streams and OpenFermion's operators are iterators too, and must stay whole.
    marks = ("read", "__arrow_c_stream__", "terms")
    if not isinstance(source, Iterator) or any(hasattr(source, mark) for mark in marks):
        return source
    first = list(itertools.islice(source, 1))
    whole = itertools.chain(first, source)
    return list(whole) if first and isinstance(first[0], os.PathLike) else whole


def _open_object(source: Any, context: ReadContext) -> EdgeReader:
    from streamcolor._input.lists.checking import ReaderWithLists
    from streamcolor._input.objects.iterables import IterableReader
    from streamcolor._input.objects.recognition import adopt

    unfit = [name for name in _FOR_FILES if (name, context.options.format) != ("format", "matrix")]
    _refuse(context.options, [*unfit, *context.options.own], f"a {type(source).__name__}")
    reader = adopt(source, context) or IterableReader.of(source, context)
    if context.options.lists is None or isinstance(reader, RecordReader):
        return reader
    return ReaderWithLists(reader, context)
