"""The tasks that turn pieces of the input into shards. They run on workers, and may run again."""

import contextlib
import secrets
import zlib
from collections.abc import Generator, Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.errors import InputError, StreamColorError
from streamcolor._base.kernel import Array, frozen
from streamcolor._input.detection import Chosen
from streamcolor._input.file_reader import blaming_archive
from streamcolor._input.opening import open_input
from streamcolor._input.reader import EdgeReader, ListBatch
from streamcolor._input.record_reader import RecordReader
from streamcolor._interface.source import Source
from streamcolor._labels.codes import encode_labels
from streamcolor._labels.records import Edges, Record, VertexRange
from streamcolor._labels.sequences import IntegerLabels, Labels, RangeLabels, TextLabels, quote
from streamcolor._labels.table import LabelTable
from streamcolor._labels.union import as_records, unite
from streamcolor._runners.dask import cutting
from streamcolor._runners.dask.cutting import Ending, Piece, PieceFile
from streamcolor._runners.dask.parcels import Parcel
from streamcolor._runners.dask.sources import refuse_generated
from streamcolor._store.keys import fingerprint
from streamcolor._text.context import InputOptions, ReadContext
from streamcolor._text.raw import RawFile

_FIRST_CAPACITY = 9 << 20


@attrs.frozen
class Summary:
    """What the client needs to know of a shard."""

    name: str
    format: str = ""
    edges: int = 0
    """With loops and repeats."""
    loops: int = 0
    checksum: int = 0
    declares_order: bool = False
    has_lists: bool = False
    has_strings: bool = False
    """Whether its labels are Python strings, which stay so even if they spell integers."""
    notices: list[str] = attrs.Factory(list)
    ending: Ending | None = None
    """None if its piece goes on in another shard."""
    error: StreamColorError | None = None
    """Only the client can tell whether this is the input's first fault, or that of a cut."""


@attrs.frozen(eq=False)
class Shard:
    """A bounded number of edges. They and the lists number the vertices by its own labels."""

    summary: Summary
    labels: Labels = attrs.Factory(lambda: RangeLabels(0))
    edges: Array = attrs.Factory(lambda: np.empty((0, 2), np.uint32))
    lists: list[ListBatch] = attrs.Factory(list)

    def __sizeof__(self) -> int:
        lists = sum(array.nbytes for batch in self.lists for array in batch)
        return self.edges.nbytes + self.labels.nbytes + lists


@attrs.frozen
class Parsing:
    options: InputOptions
    budget: Budget
    embedded_lists: bool
    piece_size: int
    one_file: bool = False
    """An option that a format would ignore is refused only if no other file could need it."""
    run: str = attrs.Factory(lambda: secrets.token_hex(8))

    def context(self, notices: list[str]) -> ReadContext:
        return ReadContext(
            options=self.options,
            budget=attrs.evolve(self.budget),
            scratch=scratch_folder(),
            embedded_lists=self.embedded_lists,
            notice=notices.append,
        )


def scratch_folder() -> str | None:
    from distributed import get_worker

    with contextlib.suppress(ValueError):
        return str(get_worker().local_directory)
    return None


def cut(file: RawFile, how: Parsing) -> list[Piece]:
    return cutting.cut(file, how.context([]), how.piece_size)


_unfinished: dict[tuple[str, int], tuple[int, Generator[Shard, None, None]]] = {}
"""The readings that wait for their next task, with the number of the shard that comes next."""


def parse(_previous: object, piece: Piece, name: int, number: int, how: Parsing) -> Shard:
    """Shard `number` of the piece that the run calls `name`.

    A file that cannot be cut has many shards. The task of each depends on the one before, so it
    mostly runs where the file is still open. Anywhere else, it reads up to its place again.
    """
    place, shards = _unfinished.pop((how.run, name), (0, None))
    if shards is None or place > number:
        if shards is not None:
            shards.close()
        place, shards = 0, _shards(piece, how)
    try:
        while (shard := next(shards)).summary.ending is None and place < number:
            place += 1
    except StreamColorError as error:
        # Without its traceback and its cause, which may hold a URL's credentials.
        return Shard(Summary(piece.file.name, error=type(error)(str(error))))
    if shard.summary.ending is None:
        _unfinished[how.run, name] = number + 1, shards
    else:
        shards.close()
    return shard


def abandon(run: str) -> None:
    """Close the files that a run has left open on this worker."""
    for key in [key for key in list(_unfinished) if key[0] == run]:
        if (waiting := _unfinished.pop(key, None)) is not None:
            waiting[1].close()


def _shards(piece: Piece, how: Parsing) -> Generator[Shard, None, None]:
    notices: list[str] = []
    context = how.context(notices)
    most = max(1, how.piece_size // cutting.BYTES_AN_EDGE)
    with PieceFile(piece, context) as file, blaming_archive(file):
        chosen = cutting.choose_format(file, context)
        if chosen.generates:
            raise refuse_generated(f"the format {chosen.name}")
        if how.one_file:
            chosen.check(context.options)
        if piece.lead is not None and "columns" in chosen.declared("options"):
            _show_lead(piece.lead, chosen, context)
        records = iter(chosen.plugin.read(file))
        ending, declares_order = None, False

        def some() -> Iterator[Record]:
            nonlocal ending, declares_order
            edges = 0
            for record in records:
                yield record
                declares_order |= isinstance(record, VertexRange)
                edges += len(record.codes) if isinstance(record, Edges) else 0
                if edges >= most:
                    return
            ending = file.ending()

        # Remarks on labels are for the client to make, which sees them all.
        quiet = attrs.evolve(context, notice=lambda _message: None)
        while ending is None:
            # Through a list, so that this frame does not hold the shard while it waits.
            shard = [_read(RecordReader(some, quiet, name=file.name, format=chosen.name), context)]
            known = {"declares_order": declares_order, "notices": notices[:], "ending": ending}
            notices.clear()
            yield _with(shard.pop(), **known)


def _show_lead(lead: RawFile, chosen: Chosen, context: ReadContext) -> None:
    """The columns of a table's later parts are matched with those of its first part."""
    quiet = attrs.evolve(context, notice=lambda _message: None)
    with PieceFile(Piece(lead), quiet) as file:
        if cutting.choose_format(file, quiet).name == chosen.name:
            next(iter(chosen.plugin.read(file)), None)


def parse_partition(partition: Any, number: int, how: Parsing) -> Shard:
    """A partition of a Dask DataFrame or array."""
    notices: list[str] = []
    context, place = how.context(notices), f"partition {number}"
    try:
        reader = open_input(partition, context)
        if isinstance(reader, Source):
            raise refuse_generated(f"the format {reader.format}")
        shard = _read(reader, context, are_objects=True)
    except InputError as error:
        return Shard(Summary(place, error=InputError(f"{place}: {error}")))
    return _with(shard, name=place, notices=notices, ending=Ending())


def _with(shard: Shard, **changes: Any) -> Shard:
    return attrs.evolve(shard, summary=attrs.evolve(shard.summary, **changes))


def _read(reader: EdgeReader, context: ReadContext, are_objects: bool = False) -> Shard:
    # Pages count as memory once they are written, and a large array is resized without a copy.
    edges, count, lists = np.empty((_FIRST_CAPACITY, 2), np.uint32), 0, []
    for batch in reader.read():
        if isinstance(batch, ListBatch):
            lists.append(ListBatch(*map(np.array, batch)))
        else:
            if count + len(batch) > len(edges):
                edges.resize(((count + len(batch)) * 9 // 8, 2), refcheck=False)
            edges[count : count + len(batch)] = batch
            count += len(batch)
    edges.resize((count, 2), refcheck=False)
    labels = reader.finish()
    for ids in edges.reshape(-1), *(batch.vertices for batch in lists):
        reader.renumber(ids)
    has_strings = are_objects and len(labels) > 0 and isinstance(labels[0], str)
    if not isinstance(labels, RangeLabels | IntegerLabels | TextLabels):
        labels, order = _as_text(labels, context.budget)
        edges = order[edges]
    checksum, _, loops = fingerprint(frozen(edges))
    summary = Summary(
        reader.name,
        str(reader.format),
        len(edges),
        loops,
        checksum ^ _checksum(labels),
        reader.declares_order,
        bool(lists),
        has_strings,
    )
    return Shard(summary, labels, edges, lists)


def _checksum(labels: Labels) -> int:
    total = 0
    for record in as_records(labels):
        for field in record:
            total = zlib.crc32(np.ascontiguousarray(field).data, total)
    return total


def _as_text(objects: Labels, budget: Budget) -> tuple[Labels, Array]:
    """A table's Python objects as labels that can be united, and the vertex of each."""
    listed = objects.tolist()
    kind = str if listed and isinstance(listed[0], str) else int | np.integer
    for label in listed:
        if not isinstance(label, kind) or isinstance(label, bool):
            raise InputError(
                f"on Dask, labels are all integers or all text, and {quote(label)} does not fit. "
                "Convert the columns with astype(str)."
            )
    table = LabelTable(budget)
    vertices = table.ids(*encode_labels(listed))
    labels = table.finish()
    table.renumber(vertices)
    return labels, vertices


def summarize(shard: Shard) -> Summary:
    return shard.summary


def labels_of(shard: Shard) -> Labels:
    return shard.labels


def lists_of(shard: Shard) -> list[tuple[list[Any], Array, Array]]:
    return [(shard.labels.take(owners), *rest) for owners, *rest in shard.lists]  # type: ignore[misc]


def unite_labels(shards: list[Labels], budget: Parcel) -> Labels:
    return unite(shards, budget.open())
