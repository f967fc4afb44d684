"""From whatever the user gave to a `Feed` of edges, or a `Source` that generates them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from streamcolor._input.feed import Feed, ListBatch, Reading
    from streamcolor._labels import Labels
    from streamcolor._source import Source


def open_input(source: Any, reading: "Reading") -> "Feed | Source":
    """Recognize a source. A feed also yields the color lists that the options name."""
    from streamcolor._input import opening

    return opening.open_input(source, reading)


def read_lists(lists: Any, labels: "Labels", reading: "Reading") -> "Iterator[ListBatch]":
    """The color lists in a file or a mapping, for vertices that are already numbered."""
    from streamcolor._input import lists as module

    return module.read_lists(lists, labels, reading)
