"""Reading an input to plain Python values, for the tests of formats."""

import contextlib
import io
from types import SimpleNamespace
from unittest import mock

import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.wording import naming_flags
from streamcolor._input.opening import open_input
from streamcolor._input.reader import ListBatch
from streamcolor._text import buffers
from streamcolor._text.context import InputOptions, ReadContext
from streamcolor._text.raw import files_in


def upload(data, name="graph"):
    """A file object with a name, which counts toward detection as a path's does."""
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    file.name = name
    return file


@contextlib.contextmanager
def blocks_of(size):
    with mock.patch.object(buffers, "_block_size", size):
        yield


def circumstances(notices, memory=None, workers=1, embedded_lists=False, **options):
    return ReadContext(
        options=InputOptions.of(options),
        budget=Budget.of(memory),
        workers=workers,
        embedded_lists=embedded_lists,
        notice=notices.append,
    )


def drain(reader):
    """One reading: the labels, the edges in order, and the lists."""
    batches, listed = [np.zeros((0, 2), np.uint32)], []
    for batch in reader.read():
        if isinstance(batch, ListBatch):
            listed.append(ListBatch(*(array.copy() for array in batch)))
        else:
            assert batch.dtype == np.uint32
            assert batch.flags.c_contiguous
            batches.append(batch.copy())
    labels = list(reader.finish())
    ends = np.concatenate(batches)
    reader.renumber(ends.reshape(-1))
    lists = {}
    for vertices, offsets, colors in listed:
        reader.renumber(vertices)
        for row, vertex in enumerate(vertices):
            lists[labels[vertex]] = colors[offsets[row] : offsets[row + 1]].tolist()
    edges = [(labels[u], labels[v]) for u, v in ends.tolist()]
    return SimpleNamespace(labels=labels, edges=edges, lists=lists, format=reader.format)


def read(source, block_size=None, **options):
    """Messages on files spell options as flags, and those on objects as keywords."""
    notices = []
    spelling = contextlib.nullcontext() if files_in(source) is None else naming_flags()
    with blocks_of(block_size), spelling:
        graph = drain(open_input(source, circumstances(notices, **options)))
    graph.notices = "\n".join(notices)
    return graph


def parse(data, name="graph", **options):
    return read(upload(data, name), **options)
