"""A parsed graph as a series of envelopes: its outline and labels, its lists, and its edges."""

from typing import IO

import numpy as np

from streamcolor._base.edges import slices
from streamcolor._base.kernel import Array
from streamcolor._base.storage.scratch import Scratch, WordFile
from streamcolor._input.reader import ListBatch
from streamcolor._labels.packing import pack_labels, unpack_labels
from streamcolor._runners.checkpoint.folder import read, write
from streamcolor._store.lists import ListStore
from streamcolor._store.spooled import SpooledStore
from streamcolor._store.store import GraphFacts

_KEYS_IN_A_RECORD = 1 << 16
_REPORTED = ("format", "self_loops", "repeated_edges", "repeats_merged")


def save_graph(file: IO[bytes], store: SpooledStore) -> None:
    facts, keys, lists = store.facts, store.keys, store.lists.parts()
    assert facts.num_edges is not None
    labels, arrays = pack_labels(facts.labels)
    fields = {
        "name": facts.name,
        "report": {name: facts.report[name] for name in _REPORTED},
        "edges": facts.num_edges,
        "list_batches": len(lists),
        # What stays in memory sets the algorithm's share of it, and so its passes.
        "edges_in_memory": not isinstance(keys, WordFile),
        "list_room": store.lists.room,
    }
    write(file, fields | labels, arrays)
    for part in lists:
        for batch in part():
            write(file, {}, batch._asdict())
    for piece in slices(facts.num_edges, _KEYS_IN_A_RECORD):
        if isinstance(keys, WordFile):
            some = keys.read(piece.start, np.empty(piece.stop - piece.start, np.uint64))
        else:
            some = keys[piece]
        write(file, {}, {"keys": some})


def load_graph(file: IO[bytes], scratch: Scratch) -> SpooledStore:
    """Kernels trust the vertices that they are given, so these are checked beyond the checksum."""
    fields, arrays = read(file)
    labels, count = unpack_labels(fields, arrays), fields["edges"]
    lists = ListStore(scratch, fields["list_room"])
    for _ in range(fields["list_batches"]):
        batch = ListBatch(**read(file).arrays)
        _check_vertices(batch.vertices, len(labels))
        lists.add(batch)
    keys = np.empty(count, np.uint64) if fields["edges_in_memory"] else scratch.create()
    for piece in slices(count, _KEYS_IN_A_RECORD):
        some = read(file).arrays["keys"]
        if some.dtype != np.uint64 or some.shape != (piece.stop - piece.start,):
            raise ValueError("these are not the edges")
        _check_vertices(some.view(np.uint32), len(labels))
        if isinstance(keys, WordFile):
            keys.append(some)
        else:
            keys[piece] = some
    facts = GraphFacts(fields["name"], labels, fields["report"], bool(lists.parts()), count)
    return SpooledStore(facts, keys, lists, scratch)


def _check_vertices(vertices: Array, count: int) -> None:
    if vertices.dtype != np.uint32 or vertices.max() >= count:
        raise ValueError("a vertex is outside the graph")
