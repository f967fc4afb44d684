"""The rounds after the first coloring. In each, every improver that has work takes a turn.

A round counts only once it is whole, so that `--effort` can repeat any timed run. An improver
therefore hands in nothing during its turn, and returns a function that does.
"""

import contextlib

from streamcolor import Passes, flag
from streamcolor_plugins.improving.bounding import Cliques, seek_bound
from streamcolor_plugins.improving.clock import Clock, OutOfTime
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.options import EFFORT_FOR_A_GOAL
from streamcolor_plugins.improving.turns import Improver


def improve(context: Context) -> Passes[None]:
    workspace, terms, options, best, drafts = context
    clock = Clock(workspace.run.working_since, options.time_limit)
    clock.on_tick = lambda: workspace.run.status(*_progress(context, clock))
    improvers: list[Improver] = []
    if drafts is not None:
        from streamcolor_plugins.improving.drafting import Drafting

        improvers.append(Drafting(context, clock))
    if drafts is None or terms.cap is not None or best.saves_changes:
        from streamcolor_plugins.improving.conforming import Conforming

        improvers.append(Conforming(context, clock))
    if options.prove:
        from streamcolor_plugins.improving.proving import Proving

        improvers.append(Proving(context, clock))
    with contextlib.ExitStack() as stack:
        for improver in improvers:
            stack.callback(improver.close)
        if not any(improver.has_work() for improver in improvers):
            return
        try:
            clock.tick()
            if drafts is not None and terms.start is not None:
                yield from clock.in_time(seek_bound(workspace))
            cliques = Cliques(context, clock)
            yield from clock.in_time(cliques.hold_graph(may_use_sets=drafts is None))
            yield from _rounds(context, improvers, cliques, clock)
        except OutOfTime:
            if not best.effort:
                workspace.run.notice(
                    f"{flag('time_limit', options.time_limit)} ran out before a round of search "
                    "was finished, so this is the first coloring."
                )
    workspace.run.status(f"{best.effort:,} rounds: {best.standing.colors:,} colors", 1.0)


def _rounds(
    context: Context, improvers: list[Improver], cliques: Cliques, clock: Clock
) -> Passes[None]:
    options, best = context.options, context.best
    cliques.search_if_due()
    while best.effort != options.effort and (busy := [one for one in improvers if one.has_work()]):
        # Once a proof can do no more, the search alone gets only what a goal would give it.
        is_endless = options.effort is None and options.time_limit is None
        is_refuted = options.goal is not None and best.floor > options.goal
        is_proof_over = options.prove and improvers[-1] not in busy and (is_endless or is_refuted)
        if is_proof_over and best.effort >= EFFORT_FOR_A_GOAL:
            return
        turns = []
        for improver in busy:
            clock.tick()
            if (turn := (yield from improver.take_turn())) is not None:
                turns.append(turn)
        if turns:
            for turn in turns:
                turn.hand_in()
            best.effort += 1
            best.end_round(turns[0].name, turns[0].colors, turns[0].passes)
        del turn, turns
        cliques.search_if_due()


def _progress(context: Context, clock: Clock) -> tuple[str, float]:
    options, best, standing = context.options, context.best, context.best.standing
    text = f"Round {best.effort + 1:,}: {standing.colors:,} colors"
    if standing.unplaced:
        text += f", {standing.unplaced:,} without a place"
    elif best.saves_changes:
        text += f", {standing.changed:,} changed"
    elif best.floor and context.workspace.graph.problem.objective is None:
        text += f", at least {best.floor:,}"
    fraction = best.effort / options.effort if options.effort else 0.0
    if options.time_limit:
        text += f", {clock.left:,.0f} s left"
        fraction = max(fraction, 1 - clock.left / options.time_limit)
    return text, fraction
