"""The order of the stages: construct, cap, improve, cap again, and balance.

Each stage offers what it finds to one `Best`. The cap comes before the rounds too, so that a run
that is interrupted is never worse than one without a search.
"""

from streamcolor import Graph, Passes
from streamcolor_plugins.improving.constructing import (
    Completion,
    construct_drafts,
    construct_within,
)
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.drafts import Drafts
from streamcolor_plugins.improving.options import Options
from streamcolor_plugins.improving.terms import are_interchangeable
from streamcolor_plugins.improving.workspace import not_first_fit

# Bytes a vertex: its rank, its place and its color in a window; then the best and the last round;
# and each further coloring that repairing, renaming or resizing keeps.
_FOR_A_ROUND, _FOR_MORE_ROUNDS, _FOR_ANOTHER_COLORING = 12, 16, 8
# Bytes for the limits of a vertex, for an entry of its list while that is sorted, and for a class.
_FOR_LIMITS, _FOR_AN_ENTRY, _FOR_A_CLASS = 48, 48, 64


def bytes_kept(graph: Graph, options: Options) -> int:
    """What the stages keep beside the room in which they work."""
    problem, count = graph.problem, graph.num_vertices
    several = options.has_rounds(problem) or len(options.first_orders(graph)) > 1
    others = 2 * (options.start is not None) + options.balance + 2 * (problem.colors is not None)
    classes = 0 if problem.colors is None else len(problem.colors)
    if problem.max_class_size is not None:
        total = count if problem.weights is None else 2 * int(problem.weights.sum())
        others, classes = others + 2, classes + min(count, total // problem.max_class_size)
    each = _FOR_A_ROUND + _FOR_MORE_ROUNDS * several + _FOR_ANOTHER_COLORING * others
    entries = sum(len(rows.values) for rows in (problem.lists, problem.barred) if rows is not None)
    if not are_interchangeable(problem):
        each, classes = each + _FOR_LIMITS, classes + graph.max_degree
    return count * each + _FOR_AN_ENTRY * entries + _FOR_A_CLASS * classes


def run_stages(context: Context, rest: Completion) -> Passes[None]:
    if context.terms.are_interchangeable:
        drafts = Drafts(context.workspace, context.terms, context.best)
        context = context._replace(drafts=drafts)
        yield from construct_drafts(context, rest)
    else:
        yield from construct_within(context)
    yield from finish(context)


def finish(context: Context) -> Passes[None]:
    """All that follows a first coloring, wherever that came from."""
    workspace, terms, options, best, drafts = context
    yield from _cap(context)
    if options.has_rounds(workspace.graph.problem):
        from streamcolor_plugins.improving.rounds import improve

        first = None if drafts is None else drafts.standing
        yield from improve(context)
        if drafts is not None and drafts.standing is not first:
            yield from _cap(context)
    if options.balance and not best.standing.unplaced:
        from streamcolor_plugins.improving.sizes import Resizer

        resizer = Resizer(workspace, terms, best.classes)
        yield from resizer.balance(options.seed)
        best.replace(not_first_fit(resizer.colors()))


def _cap(context: Context) -> Passes[None]:
    """Fit the best draft to the cap, with as few further classes as can be found."""
    workspace, terms, options, best, drafts = context
    if drafts is not None and drafts.is_over_cap and not best.is_final:
        from streamcolor_plugins.improving.sizes import Resizer

        resizer = Resizer(workspace, terms, drafts.classes)
        yield from resizer.cap(options.seed)
        best.offer(not_first_fit(drafts.usable_part(resizer.colors())))
