"""The rounds after the first coloring. In each, every improver that has work takes a turn.

A round counts only once it is whole, so that `--effort` can repeat any timed run. An improver
therefore hands in nothing during its turn, and returns a function that does.
"""

import contextlib

from streamcolor import Passes, flag
from streamcolor_plugins.improving.best import Best
from streamcolor_plugins.improving.bounding import Cliques, seek_bound
from streamcolor_plugins.improving.clock import Clock, OutOfTime
from streamcolor_plugins.improving.drafts import Drafts
from streamcolor_plugins.improving.options import EFFORT_FOR_A_GOAL, Options
from streamcolor_plugins.improving.terms import Terms
from streamcolor_plugins.improving.turns import Improver
from streamcolor_plugins.improving.workspace import Workspace


def improve(
    work: Workspace, terms: Terms, options: Options, best: Best, drafts: Drafts | None
) -> Passes[None]:
    clock = Clock(work.run.working_since, options.time_limit)
    clock.on_tick = lambda: work.run.status(*_progress(work, options, best, clock))
    improvers: list[Improver] = []
    if drafts is not None:
        from streamcolor_plugins.improving.drafting import Drafting

        improvers.append(Drafting(work, terms, options, best, clock, drafts))
    if drafts is None or terms.cap is not None or best.saves_changes:
        from streamcolor_plugins.improving.conforming import Conforming

        improvers.append(Conforming(work, terms, options, best, clock, drafts))
    if options.prove:
        from streamcolor_plugins.improving.proving import Proving

        improvers.append(Proving(work, terms, options, best, clock, drafts))
    with contextlib.ExitStack() as stack:
        for improver in improvers:
            stack.callback(improver.close)
        if not any(improver.has_work() for improver in improvers):
            return
        try:
            clock.tick()
            if drafts is not None and terms.start is not None:
                yield from clock.in_time(seek_bound(work))
            cliques = Cliques(work, best, clock, options.prove)
            yield from clock.in_time(cliques.hold_graph(may_use_sets=drafts is None))
            yield from _rounds(improvers, cliques, options, best, clock)
        except OutOfTime:
            if not best.effort:
                work.run.notice(
                    f"{flag('time_limit', options.time_limit)} ran out before a round of search "
                    "was finished, so this is the first coloring."
                )
    work.run.status(f"{best.effort:,} rounds: {best.standing.colors:,} colors", 1.0)


def _rounds(
    improvers: list[Improver], cliques: Cliques, options: Options, best: Best, clock: Clock
) -> Passes[None]:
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


def _progress(work: Workspace, options: Options, best: Best, clock: Clock) -> tuple[str, float]:
    standing = best.standing
    text = f"Round {best.effort + 1:,}: {standing.colors:,} colors"
    if standing.unplaced:
        text += f", {standing.unplaced:,} without a place"
    elif best.saves_changes:
        text += f", {standing.changed:,} changed"
    elif best.floor and work.graph.problem.objective is None:
        text += f", at least {best.floor:,}"
    fraction = best.effort / options.effort if options.effort else 0.0
    if options.time_limit:
        text += f", {clock.left:,.0f} s left"
        fraction = max(fraction, 1 - clock.left / options.time_limit)
    return text, fraction
