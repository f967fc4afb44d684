"""Claims that need a loop or a power, each tried on every input up to a limit.

A claim yields the inputs on which it is false, so one that holds yields nothing.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction

from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.plan import Plan

Counterexamples = Iterator[dict[str, object]]


def subcubes_match_a_count() -> Counterexamples:
    """A subcube's size is the number of its colors, for palettes to 130 and 8 fixed bits."""
    for palette, bits in itertools.product(range(131), range(9)):
        endings = [color % 2**bits for color in range(palette)]
        for residue in range(2**bits):
            if arithmetic.subcube_size(palette, residue, 2**bits) != endings.count(residue):
                yield {"palette": palette, "bits": bits, "residue": residue}


def plans_take_the_papers_k() -> Counterexamples:
    """k is the largest with |U|·2^k ≤ 2n, and stages ≤ L, for n to 64 and palettes to 33."""
    for count, palette in itertools.product(range(1, 65), range(2, 34)):
        for uncolored, lists in itertools.product(range(1, count + 1), (False, True)):
            plan = Plan.of(count, uncolored, palette, 0, lists)
            fits = uncolored * 2**plan.bits <= 2 * count
            is_largest = plan.bits == plan.total_bits or uncolored * 2**plan.bits > count
            covers = 2 ** (plan.stages * plan.bits) >= palette
            if not (fits and is_largest and covers and plan.stages <= plan.precision):
                yield {"vertices": count, "uncolored": uncolored, "palette": palette}


def rounding_leaves_room_to_grow() -> Counterexamples:
    """All roundings together stay within 1 + 1/(2L), for L to 40 and palettes to 24."""
    for precision, palette in itertools.product(range(1, 41), range(1, 25)):
        scale = arithmetic.fixed_point_scale(precision, palette)
        prime = arithmetic.least_prime(precision, 1, palette) + 1
        slacks = range(1, palette + 1)
        share = max(Fraction(arithmetic.share_unit(prime, s) * s, prime) for s in slacks)
        above = max(Fraction(arithmetic.cost_above(scale, s) * s, scale) for s in slacks)
        below = min(Fraction(arithmetic.cost_below(scale, s) * s, scale) for s in slacks)
        # Both ends of an edge are hashed, so the share's rounding counts twice.
        if share**2 * above / below > 1 + Fraction(1, 2 * precision):
            yield {"precision": precision, "palette": palette}


def planned_splits_are_enough() -> Counterexamples:
    """The planned splits bring the lists down to 2|U| colors, for |U| to 12 and lists to 40."""
    for uncolored, palette, more in itertools.product(range(1, 13), range(2, 41), range(5)):
        plan = Plan.of(uncolored, uncolored, palette, more, True)
        excess = uncolored * (palette - 1)
        for fixed in range(0, plan.total_bits, plan.bits):
            patterns = 2 ** min(plan.bits, plan.total_bits - fixed)
            sums = range(excess + 1)
            excess = max(t for t in sums if arithmetic.split_accepted(t, excess, patterns))
        if arithmetic.needs_split(excess, uncolored):
            yield {"uncolored": uncolored, "palette": palette, "extra_bits": more}
