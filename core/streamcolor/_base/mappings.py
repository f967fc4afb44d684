"""What users pass in place of a dict: a pandas Series, or a data frame of labels and values."""

from collections.abc import Iterable
from typing import Any

from streamcolor._base.errors import UsageError


def items_of(given: Any, role: str, label_widths: Iterable[int] = (1,)) -> Iterable[Any]:
    """Each label with its value. A label that takes several columns of a frame is a tuple."""
    if getattr(given, "ndim", 1) != 2:
        items: Iterable[Any] = given.items()
        return items
    *labels, values = [column.tolist() for _, column in given.items()] or [[]]
    if len(labels) not in label_widths:
        raise UsageError(
            f"{role}: expected a data frame with the labels and then their values, but its columns "
            f"are {list(given.columns)}. Pass frame.set_index(LABEL)[VALUE]."
        )
    return zip(labels[0] if len(labels) == 1 else zip(*labels, strict=True), values, strict=True)
