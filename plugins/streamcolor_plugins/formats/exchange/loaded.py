"""What the loader of a whole file returns."""

from collections.abc import Iterable
from typing import Any

from streamcolor.formats import InputFile

Loaded = tuple[list[Any], Iterable[tuple[Any, Any]]]
"""The vertices, and the edges between them."""


def relabeled(
    file: InputFile, labels: dict[Any, Any], edges: Iterable[tuple[Any, Any]], otherwise: str
) -> Loaded:
    """The graph under these labels if they tell its vertices apart, and else under their keys."""
    distinct = {str(label) for label in labels.values() if label not in (None, "")}
    if len(distinct) == len(labels):
        return list(labels.values()), ((labels[u], labels[v]) for u, v in edges)
    file.notice(
        f"its vertices' names are missing or not distinct, so their {otherwise} label them."
    )
    return list(labels), edges
