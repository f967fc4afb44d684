"""What Algorithm 1 and list coloring announce, and any variant of them may.

A run announces, in this order::

    for each epoch:
        EpochStarted
        for each stage:
            ColorsSplit or ColorsHeld       with lists only; ColorsHeld is the last stage's
            StageEnded
        EpochEnded
    ColoringCompleted

An array "for each uncolored vertex" follows the vertices that were uncolored when the epoch
started, in rising order. An algorithm that announces these records should follow the protocol
`AnnouncesEpochs`, so that the contracts set memory aside for checking them.
"""

from typing import Literal, Protocol, TypeAlias, runtime_checkable

import attrs

from streamcolor import Array, Event, Rows

Palette: TypeAlias = Literal["degree", "max-degree", "list"]
"""What a vertex may take: `0..deg`, `0..Δ`, or the deg + 1 least colors of its list."""


@attrs.frozen(eq=False, kw_only=True)
class EpochStarted(Event):
    """Each uncolored vertex starts with its whole palette as its proposed set, P_x."""

    epoch: int
    uncolored: int
    """|U|."""
    palette: Palette
    bits: int
    """k: a stage splits each proposed set into at most 2^k patterns."""
    extra_bits: int
    """How far `bits` may be above the paper's k."""
    stages: int
    """The most stages that the epoch will have."""
    prime: int
    """p: a hash picks each vertex's pattern by a number below this."""
    colors: Array
    """Each vertex's color (int64), or -1."""
    scale: int | None = None
    """If potentials are summed in fixed point, the integer that stands for 1. Each 1/slack is
    then rounded up in a stage's `potential`, and down in its `potential_before`."""


@attrs.frozen(eq=False, kw_only=True)
class ColorsSplit(Event):
    """In this stage, color c has the pattern `(multiplier·c + offset) mod prime mod 2^bits`.

    If there are `masks`, bit i of the pattern is instead the parity of `c & masks[i]`.
    """

    epoch: int
    stage: int
    bits: int
    multiplier: int
    offset: int
    prime: int
    """Above every color of the uncolored vertices' palettes. Other colors lie in no pattern."""
    excess: int
    """Σ (|L_x ∩ P_x| − 1) before the split."""
    worst_excess: int
    """The same sum after it, were each vertex to take its largest part."""
    search: str
    """How the partition was found: "batched", "exhaustive" or "parity"."""
    masks: tuple[int, ...] = ()


@attrs.frozen(eq=False, kw_only=True)
class ColorsHeld(Event):
    """In this stage, every color is a pattern of its own."""

    epoch: int
    stage: int
    count: int
    held: Rows
    """L_x ∩ P_x for each uncolored vertex, rising."""


@attrs.frozen(eq=False, kw_only=True)
class StageEnded(Event):
    """Each proposed set has shrunk to one of its patterns.

    Without lists, a color's pattern is its next `bits` bits, from the lowest up.
    """

    epoch: int
    stage: int
    bits: int
    """The bits in a pattern. After `ColorsHeld` a pattern is a whole color, and this is 0."""
    potential_before: float
    potential: float
    """Φ after the stage."""
    bound: float
    """The most that the stage was allowed to leave: (1 + 1/(2L)) · `potential_before`."""
    search: str
    """How the hash was found: "batched", "exhaustive" or "parity"."""
    search_passes: int
    patterns: Array
    """The pattern that each uncolored vertex took (int64). After `ColorsHeld`, its color."""
    shares: Rows | None
    """For each uncolored vertex, how many numbers below p stand for each pattern.

    A row runs from pattern 0 and may stop early; after `ColorsHeld`, it follows the held
    colors. None unless `run.audited`.
    """
    hash_bits: int | None = None
    """B, if the hash picks patterns by a number below 2^B, which then takes the place of p."""


@attrs.frozen(eq=False, kw_only=True)
class EpochEnded(Event):
    """An independent set of the conflict graph has taken the proposed colors."""

    epoch: int
    uncolored: int
    """|U| when the epoch started."""
    conflict_edges: int
    """|F|: the edges whose ends proposed the same color."""
    independent_set: int
    """|I|: the vertices that were colored."""
    colors: Array


@attrs.frozen(eq=False, kw_only=True)
class ColoringCompleted(Event):
    """The last pass has stored the edges of the vertices left, and they have been colored."""

    epochs: int
    uncolored: int
    stored_edges: int
    palette: Palette
    before: Array
    """The colors before the last pass, with -1 for the vertices left."""
    colors: Array


@runtime_checkable
class AnnouncesEpochs(Protocol):
    """An algorithm that announces these records. A class needs the attribute, and no base.

    If its stages fix more bits than the paper's, it also sets `extra_bits` to their number.
    """

    announces_epochs: bool
