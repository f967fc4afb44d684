"""The integer steps on which the proofs of Algorithm 1 and list coloring rest.

They have no loops, bit operations, floats or arrays, so that a symbolic checker can confirm
their lemmas for all inputs. None calls another, so that a kernel can compile any one of them.
"""

SUM_LIMIT = 2**62 - 1
"""Where sums of costs saturate. Two such sums can be added within 63 bits."""


def slack(allowed: int, used: int) -> int:
    """A lower bound on a vertex's free colors in a set (s_x in the paper).

    `used` counts colored neighbors, not distinct colors: a sum can be streamed and merged,
    and a set cannot. The slacks of the parts of a set add up to at least the set's own.
    """
    return max(0, allowed - used)


def subcube_size(palette: int, residue: int, modulus: int) -> int:
    """How many colors below `palette` leave `residue`, for `0 ≤ residue < modulus`.

    With a power of two as the modulus, these are the colors whose low bits are fixed.
    """
    return (palette - residue + modulus - 1) // modulus


def pattern_limit(num_vertices: int, uncolored: int) -> int:
    """The most patterns that a stage may have, so that |U| · 2^k ≤ 2n."""
    return 2 * num_vertices // uncolored


def stage_count(total_bits: int, bits: int) -> int:
    """The stages that fix `total_bits`, `bits` at a time."""
    return (total_bits + bits - 1) // bits


def least_prime(precision: int, num_vertices: int, palette: int) -> int:
    """The least size of the hash family's field, for palettes of at most `palette` colors."""
    return 8 * precision * max(num_vertices, palette)


def share_unit(prime: int, total_slack: int) -> int:
    """How many numbers below `prime` stand for one unit of a vertex's slack, rounded up."""
    return (prime + total_slack - 1) // total_slack


def share_end(slack_so_far: int, unit: int, prime: int) -> int:
    """Where a pattern's share of `0..prime-1` ends, given its slack and all before it.

    The shares cover the range. A pattern without slack gets none, and no share is more
    than 1 + 1/(8L) times the pattern's weight (g_w in the paper).
    """
    return min(prime, slack_so_far * unit)


def fixed_point_scale(precision: int, palette: int) -> int:
    """The integer that stands for 1, so that rounding moves 1/slack by a part in 16L at most."""
    return 16 * precision * palette


def cost_above(scale: int, slack: int) -> int:
    """1/slack in fixed point, rounded up: what an edge's end adds to a new potential."""
    return (scale + slack - 1) // slack


def cost_below(scale: int, slack: int) -> int:
    """1/slack in fixed point, rounded down: what an edge's end added to the old potential."""
    return scale // slack


def growth_limit(before: int, precision: int) -> int:
    """The largest potential that may follow `before`: 1 + 1/(2L) times it, rounded down."""
    return before + before // (2 * precision)


def accepts(after: int, limit: int) -> bool:
    """Whether a candidate's potential is within the limit. A saturated sum never is."""
    return after <= limit and after < SUM_LIMIT


def saturating_add(left: int, right: int) -> int:
    """A sum of non-negative terms that stops at the limit, whatever their order."""
    return min(left + right, SUM_LIMIT)


def sums_fit(scale: int, uncolored: int, terms: int) -> bool:
    """Whether nothing that matters saturates, and `terms` costs add up without a check.

    A potential that the proof allows is at most 2|U|, and a cost is at most `scale`.
    """
    return 2 * uncolored * scale < SUM_LIMIT and terms * scale <= SUM_LIMIT


def entry_fits(patterns: int, cost_range: int) -> bool:
    """Whether `pattern · cost_range + cost` is below 2⁶³ for every pattern and cost."""
    return patterns * cost_range <= 2**63


def needs_epoch(degree_sum: int, num_vertices: int) -> bool:
    """Whether the uncolored vertices, with this sum of degrees, have too many edges to store."""
    return degree_sum > num_vertices


def needs_split(excess: int, uncolored: int) -> bool:
    """Whether the proposed lists, with Σ (size − 1) = `excess`, are over 2|U| colors in all."""
    return excess > uncolored


def split_accepted(worst_excess: int, excess: int, patterns: int) -> bool:
    """Whether a partition of the colors shrinks the excess by √`patterns` at least."""
    return patterns * worst_excess * worst_excess <= excess * excess
