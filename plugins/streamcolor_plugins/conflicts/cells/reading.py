"""The cells of an array, of a list of lists, of a `meshio.Mesh` or of a mesh file."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor import Array, InputError, UsageError, flag
from streamcolor.formats import InputFile, Inputs
from streamcolor_plugins.conflicts.cells.format import Mesh

_BATCH = 1 << 16


class Cells:
    """Cells that are numbered from 0, through blocks that each have a row of nodes for a cell."""

    def __init__(
        self, name: str, format: str, blocks: list[Array], num_nodes: int | None = None
    ) -> None:
        self.name, self.format = name, format
        self._blocks = [block for block in blocks if len(block)]
        self.count = sum(map(len, self._blocks))
        self.memberships = sum(block.size for block in self._blocks)
        first = highest = 0
        for block in self._blocks:
            self._check(block, first, num_nodes)
            first, highest = first + len(block), max(highest, int(block.max()) + 1)
        self.num_nodes = highest if num_nodes is None else num_nodes

    def _check(self, block: Array, first: int, num_nodes: int | None) -> None:
        if block.ndim != 2 or not block.shape[1]:
            raise InputError(
                f"{self.name}: an array of cells has the shape (k, c), with the nodes of a cell in "
                f"each row, not {block.shape}."
            )
        if block.dtype.kind not in "iu":
            raise InputError(
                f"{self.name}: cells hold the numbers of their nodes, not {block.dtype}. Cell "
                f"{first} is {InputFile.quote(block[0].tolist())}."
            )
        if block.min() < 0:
            row = int(block.min(axis=1).argmin())
            raise InputError(
                f"{self.name}, cell {first + row}: node {block[row].min()} is negative. To pad a "
                "short cell, repeat one of its nodes."
            )
        if num_nodes is not None and block.max() >= num_nodes:
            row = int(block.max(axis=1).argmax())
            raise InputError(
                f"{self.name}, cell {first + row}: there is no node {block[row].max()}, since the "
                f"mesh has {num_nodes:,} points."
            )

    def batches(self) -> Iterator[tuple[Array, Array]]:
        """The cell and the node of each membership."""
        first = 0
        for block in self._blocks:
            step = max(1, _BATCH // block.shape[1])
            for start in range(0, len(block), step):
                rows = block[start : start + step]
                numbers = np.arange(first, first + len(rows))
                yield numbers.repeat(block.shape[1]), rows.reshape(-1)
                first += len(rows)


def read_cells(inputs: Inputs) -> Cells:
    source = inputs.source
    if Mesh().detect_object(source):
        return _of_mesh("the mesh", source)
    if inputs.are_files:
        from streamcolor_plugins.conflicts.cells.files import load

        name, source = load(inputs)
        if isinstance(source, np.ndarray):
            return Cells(name, "npy", [source])
        return _of_mesh(name, source)
    if isinstance(source, list | tuple):
        return Cells("the cells", "cells", _blocks_of(source))
    if not hasattr(source, "__array__"):
        raise UsageError(
            f"{flag('conflicts', inputs.options.conflicts)} takes a (k, c) array of cells, a "
            f"meshio.Mesh or a mesh file, not a {type(source).__name__}."
        )
    if np.ma.is_masked(source):
        # A masked entry pads a short cell, and so does a repeat of one of its nodes.
        source = np.where(source.mask, source.max(axis=-1, keepdims=True).filled(-1), source)
    return Cells("the array", "array", [np.atleast_1d(np.asarray(source))])


def _of_mesh(name: str, mesh: Any) -> Cells:
    """Cells of lower dimensions mark the boundary, and do not count."""
    top = max((block.dim for block in mesh.cells if len(block)), default=0)
    blocks = []
    for block in mesh.cells:
        if block.dim == top and block.type.startswith("polyhedron"):
            blocks += _blocks_of([np.concatenate(faces) for faces in block.data])
        elif block.dim == top:
            blocks.append(np.asarray(block.data))
    return Cells(name, "mesh", blocks, len(mesh.points))


def _blocks_of(cells: Any) -> list[Array]:
    """Neighboring cells with as many nodes make a block."""
    try:
        return [np.array([*map(list, same)]) for _, same in itertools.groupby(cells, len)]
    except (TypeError, ValueError):
        raise InputError("the cells: each cell must be a list of its nodes' numbers.") from None
