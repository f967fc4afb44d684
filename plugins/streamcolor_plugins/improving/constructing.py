"""The first colorings: first-fit in each starting order, or the repair of an earlier coloring."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from streamcolor import Array, Passes
from streamcolor_plugins.improving import held, orders
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.options import Options
from streamcolor_plugins.improving.terms import Terms
from streamcolor_plugins.improving.workspace import Workspace, not_first_fit

Completion = Callable[[Array], Passes[Array]]
"""Colors the vertices that a bound on passes has left without a color."""


def construct_drafts(context: Context, rest: Completion) -> Passes[None]:
    """Where colors are interchangeable."""
    workspace, terms, options, best, drafts = context
    assert drafts is not None
    fixed = yield from _fixed_classes(workspace, terms)
    for name, order, is_made in _starting_orders(workspace, terms, options):
        if not is_made:
            order = yield from _make(order, workspace, options)
        fitted = yield from workspace.first_fit(order, fixed, seek_clique=not is_made)
        del order
        if not fitted.is_whole:
            if best.rounds:
                continue
            fitted = fitted._replace(colors=(yield from rest(fitted.colors)))
        standing = best.judge(fitted.colors)
        drafts.offer_first(fitted, standing)
        best.end_round(name, standing.colors, fitted.passes)
        del fitted
        enough = max(drafts.floor, 0 if best.standing.unplaced else options.goal or 0)
        if workspace.graph.problem.objective is None and drafts.standing.colors <= enough:
            return


def construct_within(context: Context) -> Passes[None]:
    """Under constraints that tell colors apart. Some vertices may find no place."""
    from streamcolor_plugins.improving.bounding import seek_bound
    from streamcolor_plugins.improving.placing import place, within_capacity

    workspace, terms, options, best, _ = context
    yield from seek_bound(workspace)
    yield from workspace.hold_unless_sets_serve()
    capacities = terms.capacities(terms.usable or 0)
    fixed = yield from _fixed_classes(workspace, terms)
    if fixed is None:
        fixed = np.full(workspace.graph.num_vertices, -1)
    elif terms.homes is not None and terms.has_capacities:
        fixed = within_capacity(workspace.graph, fixed, terms.weights, capacities)
    for name, order, is_made in _starting_orders(workspace, terms, options):
        if not is_made:
            order = yield from _make(order, workspace, options)
        classes = yield from place(workspace, terms.limits, order, fixed, capacities, terms.homes)
        if is_made and (classes < 0).any():
            # A structure's order is worth a second try, with those that found no place in front.
            order = order[np.argsort(classes[order] >= 0, kind="stable")]
            classes = yield from place(workspace, terms.limits, order, fixed, capacities, None)
        standing = best.judge(classes)
        best.offer(not_first_fit(classes), standing)
        best.end_round(name, standing.colors, 0)
        if not standing.unplaced and standing.colors <= max(best.floor, options.goal or 0):
            return


def _fixed_classes(workspace: Workspace, terms: Terms) -> Passes[Array | None]:
    """The presets, and as much of an earlier coloring as can stay."""
    if terms.homes is None:
        return terms.presets
    from streamcolor_plugins.improving.repair import classes_that_stay

    return (
        yield from classes_that_stay(
            workspace, np.where(terms.allows(terms.homes), terms.homes, -1)
        )
    )


def _starting_orders(
    workspace: Workspace, terms: Terms, options: Options
) -> Iterator[tuple[str, Any, bool]]:
    """Each with its name, and whether it is an array of vertices already."""
    graph = workspace.graph
    if terms.start is not None:
        yield "repaired", options.first_orders(graph)[0], False
        return
    for order in options.first_orders(graph):
        yield orders.name_of(order), order, False
    if options.order is None and graph.structure is not None and not workspace.bounds_passes:
        for name, order in graph.structure.orders(graph.problem.objective):
            yield name, order, True


def _make(order: Any, workspace: Workspace, options: Options) -> Passes[Array]:
    if orders.name_of(order) in orders.NEED_THE_GRAPH:
        return held.starting_order(order, (yield from workspace.hold()))
    return orders.make_order(order, workspace.graph, workspace.run, options.seed)
