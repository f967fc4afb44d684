"""Columns of NumPy and Arrow, as the label codes that formats yield."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._labels.codes import LENGTH_BITS, encode_integers, spans
from streamcolor._labels.records import Edges
from streamcolor._labels.sequences import quote


def pair_columns(first: tuple[Array, Array], second: tuple[Array, Array]) -> Edges:
    """The edges between two columns, each with codes and a text of its own."""
    codes = np.stack([first[0], second[0]], axis=1)
    if len(first[1]):
        # A span's code falls as its start rises.
        codes[:, 1] -= (second[0] < 0) * (len(first[1]) << LENGTH_BITS)
    return Edges(codes, np.concatenate([first[1], second[1]]))


def missing_end(name: str, row: int, column: object) -> InputError:
    return InputError(
        f"{name}, row {row} (counting from 0): the column {quote(column)} is null, so this edge "
        "lacks an end. Drop such rows first."
    )


def arrow_edges(batches: Iterable[Any], name: str, first_row: int = 0) -> Iterator[Edges]:
    """The edges in Arrow record batches of two columns. `name` is what messages call them."""
    done = first_row
    for batch in batches:
        ends = zip(batch.columns, batch.schema.names, strict=True)
        yield pair_columns(*(_encode(values, name, column, done) for values, column in ends))
        done += len(batch)


def decoded(values: Any) -> Any:
    """An Arrow column of categories as one of its values, and any other as it is."""
    import pyarrow

    if not pyarrow.types.is_dictionary(values.type):
        return values
    # Arrow cannot pick from the kind of text that polars has.
    if str(values.type.value_type) == "string_view":
        return values.dictionary.cast(pyarrow.large_string()).take(values.indices)
    return values.dictionary_decode()


def _encode(values: Any, name: str, column: str, first_row: int) -> tuple[Array, Array]:
    import pyarrow

    kind = pyarrow.types
    values = decoded(values)
    if values.null_count:
        raise missing_end(name, first_row + values.to_pylist().index(None), column)
    if kind.is_integer(values.type):
        return encode_integers(np.from_dlpack(values))
    if kind.is_floating(values.type):
        # pandas turns a column of integers into floats as soon as one is missing.
        return encode_integers(whole_numbers(np.from_dlpack(values), name, column, first_row))
    stored = getattr(values, "storage", values)
    if stored.type == pyarrow.binary(16):
        return _uuids(stored)
    try:
        if kind.is_decimal(values.type) and values.type.scale > 0:
            # Beside a column of integers, 1.00 must be the vertex 1.
            with contextlib.suppress(pyarrow.ArrowInvalid):
                values = values.cast(pyarrow.decimal256(76, 0))
        if not kind.is_string(values.type):
            values = values.cast(pyarrow.large_string())
        values.validate(full=True)
    except pyarrow.ArrowException as error:
        raise InputError(
            f"{name}: the column {quote(column)} holds {values.type}, which cannot be read as "
            f"integers or UTF-8 text ({error}). Convert it, or choose others with "
            f"{flag('columns')}."
        ) from error
    _, offsets, data = values.buffers()
    bounds = np.frombuffer(offsets, np.int32 if kind.is_string(values.type) else np.int64)
    bounds = bounds[values.offset : values.offset + len(values) + 1]
    text = np.frombuffer(data or b"", np.uint8)[bounds[0] : bounds[-1]]
    return spans(bounds[:-1] - bounds[0], np.diff(bounds)), text


def _uuids(values: Any) -> tuple[Array, Array]:
    """Values of 16 bytes, written as UUIDs are. One that is printable text stays that text."""
    data = np.frombuffer(values.buffers()[1] or b"", np.uint8)[16 * values.offset :]
    data = data[: 16 * len(values)].reshape(-1, 16)
    digits = np.frombuffer(data.tobytes().hex().encode(), np.uint8).reshape(-1, 32)
    text = np.insert(digits, [8, 12, 16, 20], ord("-"), axis=1)
    is_text = ((data >= ord(" ")) & (data <= ord("~"))).all(axis=1)
    text[is_text, :16] = data[is_text]
    return spans(36 * np.arange(len(text)), np.where(is_text, 16, 36)), text.reshape(-1)


def whole_numbers(values: Array, name: str, column: object, first_row: int) -> Array:
    """Floats as integers, where each is surely the integer that it was meant to be."""
    exact = (np.abs(values) < 2.0 ** (np.finfo(values.dtype).nmant + 1)) & (
        values == values.round()
    )
    if exact.all():
        return values.astype(np.int64)
    row = int(np.argmin(exact))
    if np.isnan(values[row]):
        raise missing_end(name, first_row + row, column)
    raise InputError(
        f"{name}, row {first_row + row} (counting from 0): the column {quote(column)} holds "
        f"{values[row]}, which is not an exact whole number. If the ends of the edges are in "
        f"other columns, name them with {flag('columns')}."
    )
