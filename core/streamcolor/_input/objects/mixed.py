"""A table whose ends are numbers in some cells and text in others.

One stray word makes `pandas.read_csv` keep a whole column as text, beside a column of integers.
The text "1" and the number 1 are then one vertex, as they were in the file.
"""

import decimal
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._input.objects.iterables import IterableReader
from streamcolor._input.spellings import written
from streamcolor._labels.sequences import Labels, ObjectLabels, is_plain_integer, quote
from streamcolor._text.context import ReadContext

_NUMBERS = (int, float, np.integer, np.floating, decimal.Decimal)


class _WrittenLabels(ObjectLabels):
    """Text labels that a number finds too, as it finds those of a file."""

    def find(self, labels: Sequence[Any]) -> Array:
        return super().find([written(label, whole=True) for label in labels])


class MixedReader(IterableReader):
    """If no number also occurs as text, the caller's own values come back. Otherwise all labels
    are text, as they would be from the file."""

    def __init__(
        self, fresh: Callable[[], Iterable[Any]], context: ReadContext, rereadable: bool = True
    ) -> None:
        super().__init__(fresh, context, rereadable)
        self._all_ids()
        self._numbers: dict[str, Any] = {}
        self._spelled: set[str] = set()
        self._restored: Labels | None = None

    @staticmethod
    def is_for(kinds: set[type]) -> bool:
        """Whether values of these types are text and numbers, and nothing else."""
        others = {kind for kind in kinds if not issubclass(kind, str)}
        return set() != others != kinds and all(issubclass(kind, _NUMBERS) for kind in others)

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return super().nbytes + 100 * (len(self._numbers) + len(self._spelled))

    def _number(self, ends: Array | list[Any]) -> Array:
        labels = ends if isinstance(ends, list) else ends.tolist()
        texts = {label: self._write(label) for label in set(labels)}
        return self._number_objects(list(map(texts.__getitem__, labels)))

    def _write(self, label: Any) -> Any:
        if isinstance(label, str):
            if is_plain_integer(label):
                self._spelled.add(label)
            return label
        if not isinstance(label, _NUMBERS) or label != label or abs(label) == float("inf"):
            return label
        text = str(int(label) if label == int(label) else label)
        self._numbers.setdefault(text, label)
        return text

    def _apply_num_vertices(self) -> None:
        if (count := self._context.options.num_vertices) is not None:
            self._number(list(range(count)))

    def finish(self) -> Labels:
        if self._restored is None:
            labels = super().finish()
            twice = min(self._spelled & self._numbers.keys(), default=None)
            if twice is None or self._context.options.num_vertices is not None:
                labels = ObjectLabels([self._numbers.get(label, label) for label in labels])
            else:
                labels = _WrittenLabels(list(labels))
                self._context.notice(
                    f"{self.name}: it has both the number {twice} and the text {quote(twice)}. "
                    "Such labels are one vertex, as in a file, and all labels are kept as text."
                )
            self._restored = labels
        return self._restored
