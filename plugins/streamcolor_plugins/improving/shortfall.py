"""Telling the user why the best coloring is not what was asked for, and what to try."""

import numpy as np

from streamcolor import flag
from streamcolor_plugins.improving.context import Context

_MOST_NAMED = 100


def shortfall(context: Context) -> str | None:
    """None if every vertex has a color, and any goal is met."""
    goal, standing, terms = context.options.goal, context.best.standing, context.terms
    if standing.unplaced:
        return _by_witness(context) or _advice(context, "may find one")
    if goal is None or standing.colors <= goal:
        return None
    count = standing.colors
    missed = f"{flag('max_colors', goal)} was missed: the best coloring has {count} colors."
    if explanation := _by_witness(context):
        return f"{missed} {explanation}"
    clique = len(context.workspace.clique)
    for floor, reason in (
        (clique, f"since {clique} {_members(context)} form a clique"),
        (terms.num_preset_colors, f"since {flag('precolored')} uses that many"),
        (terms.fewest_by_weight, f"with {flag('max_class_size', terms.cap)}".rstrip("=")),
    ):
        if floor > goal:
            return f"{missed} None can have fewer than {floor}, {reason}."
    return f"{missed} {_advice(context, 'may find fewer')}"


def _members(context: Context) -> str:
    from streamcolor.formats import EdgeLabels

    return "edges" if isinstance(context.workspace.graph.labels, EdgeLabels) else "vertices"


def _by_witness(context: Context) -> str | None:
    """Under `--prove`, the vertices that rule the goal out."""
    workspace, goal = context.workspace, context.options.goal
    floor, witness = len(workspace.clique), workspace.clique
    if workspace.refutation is not None and workspace.proved_floor > floor:
        floor, witness = workspace.proved_floor, workspace.refutation.witness
    if not context.options.prove or goal is None or floor <= goal:
        return None
    names = ", ".join(map(repr, workspace.graph.labels.take(np.sort(witness)[:_MOST_NAMED])))
    more = f" and {len(witness) - _MOST_NAMED:,} more" * (len(witness) > _MOST_NAMED)
    return (
        f"It is impossible with {goal}: these {len(witness):,} {_members(context)} alone need "
        f"{floor:,} colors: {names}{more}."
    )


def _advice(context: Context, hope: str) -> str:
    workspace, options = context.workspace, context.options
    if workspace.wanted_room is not None:
        budget = workspace.budget_for_room(workspace.wanted_room)
        return f"The search did not fit the budget. {flag('memory', budget)} would do."
    if context.best.effort != options.effort and options.time_limit is not None:
        return f"A longer {flag('time_limit')} {hope}."
    return f"A higher {flag('effort')} {hope}."
