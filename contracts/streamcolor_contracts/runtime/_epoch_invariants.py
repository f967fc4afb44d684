"""What Algorithm 1 and list coloring promise, each with the lemma that proves it."""

from streamcolor import Invariant

SLACK_POSITIVE = Invariant(
    "slack-positive", "s_x ≥ 1 for every uncolored vertex, at every stage", "Lemma 3.6"
)
FINAL_SLACK = Invariant("final-slack", "s_x = 1 after an epoch's last stage", "Lemma 3.6")
INITIAL_POTENTIAL = Invariant("initial-potential", "Φ ≤ |U| when an epoch starts", "Lemma 3.5")
POTENTIAL_GROWTH = Invariant(
    "potential-growth", "a stage multiplies Φ by at most e^(1/(2L))", "Lemma 3.5"
)
FINAL_POTENTIAL = Invariant("final-potential", "Φ ≤ 2|U| when an epoch ends", "Lemma 3.5")
ANNOUNCED_POTENTIAL = Invariant(
    "announced-potential",
    "the Φ by which a stage accepted its hash is the one recomputed, up to its rounding",
    "Lemma 3.5",
)
SHARE_SIZE = Invariant(
    "share-size",
    "a pattern's share of the hash's range, p or 2^B, is at most w_(x,j) · (1 + 1/(8L)) of it",
    "Lemma 3.2",
)
SHARES_COVER = Invariant(
    "shares-cover", "a vertex's shares add up to the hash's range", "Lemma 3.2"
)
CONFLICT_EDGES = Invariant("conflict-edges", "|F| ≤ |U|", "Lemma 3.7")
INDEPENDENT_SET = Invariant("independent-set", "|I| ≥ |U|² / (2|F| + |U|)", "Lemma 2.1")
UNCOLORED_SHRINKS = Invariant(
    "uncolored-shrinks", "an epoch leaves at most 2|U|/3 vertices uncolored", "Lemma 3.8"
)
PARTIAL_PROPER = Invariant(
    "partial-proper", "no vertex has a neighbor of its own color after an epoch", "Lemma 3.8"
)
COLORS_KEPT = Invariant("colors-kept", "a colored vertex never changes its color", "Lemma 3.8")
IN_PALETTE = Invariant(
    "color-in-palette", "a vertex's color is at most its degree, or at most Δ", "Theorem 1"
)
PATTERN_COUNTERS = Invariant(
    "pattern-counters", "|U| · 2^k ≤ 2n · 2^(extra bits) counters in a stage", "Lemma 3.9"
)
STAGE_BITS = Invariant(
    "stage-bits",
    "k ≥ 1 + ⌊log₂(n/|U|)⌋ + extra bits, unless one stage fixes all the bits",
    "Lemma 3.9",
)
STAGE_COUNT = Invariant(
    "stage-count",
    "an epoch has at most ⌈b/k⌉ stages, or ⌈2b/k⌉ + 1 with lists, where b = ⌈log₂(Δ+1)⌉",
    "Lemma 3.9",
)
STAGE_PASSES = Invariant(
    "stage-passes",
    "a stage takes at most 4L + B + 2 passes, and 4L + 8k + 1 more if it splits the colors",
    "Lemma 3.9",
)
EPOCH_PASSES = Invariant(
    "epoch-passes",
    "an epoch takes at most one pass more than its stages may, or two with lists",
    "Lemma 3.9",
)
LAST_PASS_EDGES = Invariant(
    "last-pass-edges", "the vertices left for the last pass have at most n edges", "Lemma 3.9"
)
SPLIT_SHRINKS = Invariant(
    "split-shrinks",
    "a split stage multiplies Σ (|L_x ∩ P_x| − 1) by at most 2^(-k/2), whatever is chosen",
    "Lemma 3.10",
)
HELD_COLORS = Invariant("held-colors", "an epoch's last stage has at most 2|U| colors", "Theorem 2")
ON_LIST = Invariant(
    "color-on-list", "a vertex's color is among the deg + 1 least of its list", "Theorem 2"
)

OF_LISTS_ONLY = (SPLIT_SHRINKS, HELD_COLORS, ON_LIST)
ALL = tuple(value for value in list(globals().values()) if isinstance(value, Invariant))
