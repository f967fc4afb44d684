"""The witness of a certificate, cut out of a graph of any size."""

import contextlib
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from streamcolor._base.budget import format_size
from streamcolor._base.edges import distinct_edges
from streamcolor._base.errors import InputError
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch
from streamcolor._certificates.certificate import WrongProof
from streamcolor._certificates.files import read_certificate
from streamcolor._colorfiles.read import read_coloring
from streamcolor._labels.sequences import ObjectLabels
from streamcolor._plot.graphs import MAX_EDGES, MAX_VERTICES, Colored, draw_graph
from streamcolor._store.opening import open_store
from streamcolor._text.context import ReadContext


def read_witness(
    source: Any, path: str, coloring: Any, context: ReadContext
) -> tuple[Colored, int | None]:
    """The graph among the witness, in the colors given if there are any, and the claimed bound."""

    def reserve(needed: int) -> None:
        if not context.budget.leaves_room(needed):
            raise InputError(f"{path}: this certificate takes {format_size(needed)}, too much.")

    stored = read_certificate(path, reserve)
    if not 0 < (size := len(stored.fields["witness"])) <= MAX_VERTICES:
        raise InputError(
            f"{path}: its witness has {size:,} vertices, and 1 to {MAX_VERTICES:,} can be drawn."
        )
    with contextlib.closing(Scratch(None)) as scratch:
        store = open_store(source, context, scratch, Progress())
        labels = store.facts.labels
        try:
            certificate = stored.for_graph(labels)
        except WrongProof as fault:
            raise InputError(f"{path}: this certificate is for another graph: {fault}.") from None
        witness = np.unique(certificate.witness)
        places = np.full(len(labels), -1, np.int32)
        places[witness] = np.arange(len(witness))
        edges = np.empty((0, 2), np.uint32)
        for part in store.parts(True, False, MAX_EDGES):
            for batch in part():
                ends = places[np.asarray(batch)]
                if len(ends := ends[(ends >= 0).all(axis=1)]):
                    edges = distinct_edges(np.concatenate([edges, ends.astype(np.uint32)]))
    colors = np.full(len(witness), -1)
    if coloring is not None:
        colors = read_coloring(coloring, labels, "coloring", context)[0][witness]
    return Colored(ObjectLabels(labels.take(witness)), edges, colors), certificate.lower_bound


def draw_witness(figure: Figure, graph: Colored, bound: int | None) -> None:
    draw_graph(figure, graph)
    claim = "no valid coloring" if bound is None else f"colors needed {bound:,}"
    title = f"witness: vertices {len(graph.labels):,}, edges {len(graph.edges):,}, {claim}"
    figure.suptitle(title, fontweight="bold")
