"""Notices about text labels that may not be what was meant. The labels stay as they are."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from streamcolor._base.edges import ragged_slices
from streamcolor._labels.sequences import TextLabels, is_plain_integer, quote

_FIRST_LABELS = 1 << 14
# Labels become Python strings a chunk at a time, since those take several times the memory.
_BYTES_IN_A_CHUNK = 1 << 16
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]*)?([eE]\+?0?[0-9])?")


def remarks(labels: TextLabels, num_integers: int) -> Iterator[str]:
    if labels.numeric:
        return
    if 2 * num_integers >= len(labels):
        # Digits sort early, so the search is short from the end.
        backward = (labels[max(stop - 64, 0) : stop] for stop in range(len(labels), 0, -64))
        odd = next(one for some in backward for one in some if not is_plain_integer(one))
        yield (
            f"most labels are plain integers, but {quote(odd)} is not. It is a vertex of its "
            "own, and all labels are kept as text."
        )
    elif num_integers and (twins := _same_number(labels)):
        yield f"the labels {quote(twins[0])} and {quote(twins[1])} are two vertices."
    if twins := _lookalikes(labels):
        shown = " and ".join(ascii(label)[:80] for label in twins)
        yield f"the labels {shown} look alike, but differ, so they are two vertices."


def _same_number(labels: TextLabels) -> tuple[str, str] | None:
    """An integer that is also spelled another way, such as "7.0", among the first labels."""
    chunks = ragged_slices(labels.offsets[: _FIRST_LABELS + 1], _BYTES_IN_A_CHUNK)
    first = (one for chunk in chunks for one in labels[chunk])
    spelled = [one for one in first if _NUMBER.fullmatch(one) and float(one) % 1 == 0]
    spelled = [one for one in spelled if not is_plain_integer(one)]
    plain = [str(int(float(one))) for one in spelled]
    for index in np.flatnonzero(labels.find(plain) >= 0)[:1]:
        return spelled[index], plain[index]
    return None


def _lookalikes(labels: TextLabels) -> tuple[str, str] | None:
    """Two labels that differ only in outer spaces or in how Unicode spells them."""
    for chunk in ragged_slices(labels.offsets, _BYTES_IN_A_CHUNK):
        start, offsets = chunk.start, labels.offsets[chunk.start : chunk.stop + 1]
        text = str(labels.text[offsets[0] : offsets[-1]].data, "utf-8", "surrogatepass")
        ends = labels.text[np.concatenate([offsets[:-1], offsets[1:] - 1])]
        if unicodedata.is_normalized("NFKC", text) and ord(" ") not in ends:
            continue
        some = labels[chunk]
        usual = [unicodedata.normalize("NFKC", label).strip(" ") for label in some]
        found = labels.find(usual)
        for index in np.flatnonzero((found >= 0) & (found != start + np.arange(len(some))))[:1]:
            return some[index], usual[index]
    return None
