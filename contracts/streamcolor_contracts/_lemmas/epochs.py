"""The integer steps of Algorithm 1 and of list coloring, for all inputs."""

from streamcolor_plugins.algorithms.deterministic import arithmetic


def first_slack_is_positive(palette: int, degree: int, colored_neighbors: int) -> bool:
    """s_x ≥ 1 at the start, and more than the uncolored neighbors, which gives Φ₀ ≤ |U|.

    pre: 0 <= colored_neighbors <= degree < palette
    post: _
    """
    return arithmetic.slack(palette, colored_neighbors) > degree - colored_neighbors >= 0


def split_keeps_slack(allowed: int, used: int, other_allowed: int, other_used: int) -> bool:
    """The slacks of two parts add up to at least the whole's, so some part keeps s_x ≥ 1.

    pre: allowed >= 0 and used >= 0 and other_allowed >= 0 and other_used >= 0
    post: _
    """
    parts = arithmetic.slack(allowed, used) + arithmetic.slack(other_allowed, other_used)
    return parts >= arithmetic.slack(allowed + other_allowed, used + other_used)


def slack_counts_free_colors(allowed: int, used: int, distinct_used: int) -> bool:
    """Slack is never negative, and never more than the colors that are really free.

    pre: 0 <= distinct_used <= used and distinct_used <= allowed
    post: _
    """
    return 0 <= arithmetic.slack(allowed, used) <= allowed - distinct_used


def last_color_is_free(used: int) -> bool:
    """A single color with any slack has slack 1, and no neighbor holds it.

    pre: used >= 0
    post: _
    """
    slack = arithmetic.slack(1, used)
    return slack < 1 or (slack == 1 and used == 0)


def subcube_is_counted_exactly(palette: int, residue: int, modulus: int) -> bool:
    """The last color counted is in the palette, and the next is not.

    pre: palette >= 0 and 0 <= residue < modulus
    post: _
    """
    size = arithmetic.subcube_size(palette, residue, modulus)
    return residue + (size - 1) * modulus < palette <= residue + size * modulus


def last_subcube_is_one_color(palette: int, residue: int, modulus: int) -> bool:
    """Once all bits are fixed, a subcube has one color at most.

    pre: 0 <= palette <= modulus and 0 <= residue < modulus
    post: _
    """
    return arithmetic.subcube_size(palette, residue, modulus) == (1 if residue < palette else 0)


def patterns_fit(num_vertices: int, uncolored: int, patterns: int) -> bool:
    """The choice of k: |U|·2^k ≤ 2n exactly when 2^k is within the limit, which allows k = 1.

    pre: 1 <= uncolored <= num_vertices and patterns >= 1
    post: _
    """
    limit = arithmetic.pattern_limit(num_vertices, uncolored)
    return limit >= 2 and (patterns <= limit) == (uncolored * patterns <= 2 * num_vertices)


def stages_fix_every_bit(total_bits: int, bits: int) -> bool:
    """The stages fix all the bits, and the last of them fixes at least one.

    pre: total_bits >= 1 and bits >= 1
    post: _
    """
    stages = arithmetic.stage_count(total_bits, bits)
    return (stages - 1) * bits < total_bits <= stages * bits


def shares_cover_the_field(prime: int, total_slack: int) -> bool:
    """The first share starts at 0 and the last ends at p, so every hash picks a pattern.

    pre: prime >= 1 and total_slack >= 1
    post: _
    """
    unit = arithmetic.share_unit(prime, total_slack)
    first, last = (arithmetic.share_end(slack, unit, prime) for slack in (0, total_slack))
    return first == 0 and last == prime


def chosen_pattern_has_slack(
    before: int, allowed: int, used: int, unit: int, prime: int, hashed: int
) -> bool:
    """s_x ≥ 1: a hash can land only in the share of a pattern with more colors than rivals.

    pre: before >= 0 and allowed >= 0 and used >= 0 and unit >= 1 and prime >= 1
    post: _
    """
    start = arithmetic.share_end(before, unit, prime)
    end = arithmetic.share_end(before + arithmetic.slack(allowed, used), unit, prime)
    return not start <= hashed < end or allowed > used


def share_follows_slack(before: int, slack: int, unit: int, prime: int) -> bool:
    """A share has at most `unit` numbers for each unit of its pattern's slack.

    pre: before >= 0 and slack >= 0 and unit >= 1 and prime >= 1
    post: _
    """
    start = arithmetic.share_end(before, unit, prime)
    return 0 <= arithmetic.share_end(before + slack, unit, prime) - start <= slack * unit


def share_is_near_its_weight(size: int, total_slack: int, precision: int, palette: int) -> bool:
    """In a range as large as the plan's, rounding raises a weight by 1 + 1/(8L) at most.

    pre: precision >= 1 and 1 <= total_slack <= palette
    pre: size >= arithmetic.least_prime(precision, 1, palette)
    post: _
    """
    rounded = arithmetic.share_unit(size, total_slack) * total_slack
    return 8 * precision * (rounded - size) <= size


def costs_enclose_the_fraction(scale: int, slack: int) -> bool:
    """A new potential is rounded up and an old one down, each by less than one unit.

    pre: scale >= 1 and slack >= 1
    post: _
    """
    below, above = arithmetic.cost_below(scale, slack), arithmetic.cost_above(scale, slack)
    return scale - slack < below * slack <= scale <= above * slack < scale + slack


def cost_is_near_the_fraction(precision: int, palette: int, slack: int) -> bool:
    """At the plan's scale, rounding raises 1/slack by a factor of 1 + 1/(16L) at most.

    pre: precision >= 1 and 1 <= slack <= palette
    post: _
    """
    scale = arithmetic.fixed_point_scale(precision, palette)
    return 16 * precision * (arithmetic.cost_above(scale, slack) * slack - scale) <= scale


def accepted_growth_is_bounded(before: int, after: int, precision: int) -> bool:
    """The growth of Φ: an unsaturated sum is accepted exactly when within 1 + 1/(2L).

    pre: before >= 0 and 0 <= after < arithmetic.SUM_LIMIT and precision >= 1
    post: _
    """
    accepted = arithmetic.accepts(after, arithmetic.growth_limit(before, precision))
    return accepted == (2 * precision * after <= (2 * precision + 1) * before)


def growth_stays_below_double(first: int, before: int, stage: int, precision: int) -> bool:
    """By induction Φ_i·(2L − i) ≤ 2L·Φ₀, so Φ ≤ 2Φ₀ ≤ 2|U| after L stages.

    pre: before >= 0 and 0 <= stage < precision
    pre: before * (2 * precision - stage) <= 2 * precision * first
    post: _
    """
    after = arithmetic.growth_limit(before, precision)
    return after * (2 * precision - stage - 1) <= 2 * precision * first


def accepted_conflicts_are_few(
    conflicts: int, before: int, uncolored: int, scale: int, precision: int
) -> bool:
    """|F| ≤ |U|: the last stage accepts no hash that leaves more conflict edges than that.

    Its potential starts within the bound of `growth_stays_below_double` for stage L − 1, and
    it ends with every slack at 1, where a conflict edge costs 1 at each end.

    pre: conflicts >= 0 and before >= 0 and uncolored >= 1 and scale >= 1 and precision >= 1
    pre: before * (precision + 1) <= 2 * precision * uncolored * scale
    post: _
    """
    after = 2 * conflicts * arithmetic.cost_above(scale, 1)
    accepted = arithmetic.accepts(after, arithmetic.growth_limit(before, precision))
    return not accepted or conflicts <= uncolored


def last_pass_fits(degree_sum: int, num_vertices: int, uncolored: int, max_degree: int) -> bool:
    """Epochs end by the time that |U|·Δ ≤ n, and the last pass then stores at most n edges.

    pre: 0 <= degree_sum <= uncolored * max_degree and num_vertices >= 0
    post: _
    """
    if arithmetic.needs_epoch(degree_sum, num_vertices):
        return uncolored * max_degree > num_vertices
    return degree_sum <= num_vertices


def held_lists_fit(colors: int, uncolored: int) -> bool:
    """The splitting of lists stops only once they have at most 2|U| colors in all.

    pre: colors >= uncolored >= 1
    post: _
    """
    return arithmetic.needs_split(colors - uncolored, uncolored) or colors <= 2 * uncolored


def accepted_split_halves_the_lists(worst: int, excess: int, patterns: int) -> bool:
    """A split into four parts or more is accepted only if it halves the excess.

    pre: worst >= 0 and excess >= 0 and patterns >= 4
    post: _
    """
    return not arithmetic.split_accepted(worst, excess, patterns) or 2 * worst <= excess


def sums_stay_in_64_bits(left: int, right: int) -> bool:
    """Two sums add without overflow, and give a sum that can be added again.

    pre: 0 <= left <= arithmetic.SUM_LIMIT and 0 <= right <= arithmetic.SUM_LIMIT
    post: _
    """
    return left + right < 2**63 and 0 <= arithmetic.saturating_add(left, right) < 2**62


def sums_ignore_sharding(first: int, second: int, third: int) -> bool:
    """Saturating sums do not depend on how the stream was cut or merged.

    pre: first >= 0 and second >= 0 and third >= 0
    post: _
    """
    add = arithmetic.saturating_add
    return add(add(first, second), third) == add(add(third, second), first)


def accepted_sums_are_exact(left: int, right: int, limit: int) -> bool:
    """A sum that saturated is never accepted.

    pre: left >= 0 and right >= 0
    post: _
    """
    total = arithmetic.saturating_add(left, right)
    return not arithmetic.accepts(total, limit) or total == left + right


def allowed_potentials_never_saturate(scale: int, uncolored: int, terms: int, total: int) -> bool:
    """Under the range check, Φ ≤ 2|U| is summed exactly, and a block of costs fits as well.

    pre: scale >= 1 and terms >= 0 and 0 <= total <= 2 * uncolored * scale
    post: _
    """
    if not arithmetic.sums_fit(scale, uncolored, terms):
        return True
    block = terms * arithmetic.cost_above(scale, 1)
    return arithmetic.accepts(total, total) and block + arithmetic.SUM_LIMIT < 2**63


def entries_stay_in_64_bits(patterns: int, cost_range: int, pattern: int, cost: int) -> bool:
    """Under the range check, a pattern and its cost pack into one signed word.

    pre: 0 <= pattern < patterns and 0 <= cost < cost_range
    post: _
    """
    return not arithmetic.entry_fits(patterns, cost_range) or pattern * cost_range + cost < 2**63
