"""The options of the stages, and what is refused among them."""

import importlib.util
import os
from typing import Any

import attrs

from streamcolor import Graph, InputError, Problem, UsageError, checked_option, flag
from streamcolor_plugins.improving import orders

EFFORT_FOR_A_GOAL = 100
"""The most rounds for `--max-colors` or for the constraints, unless the user names a limit."""


@attrs.frozen(eq=False)
class Options:
    order: Any
    seed: int
    effort: int | None
    """The most further rounds, or None if only the clock or a proof ends them."""
    lowers: bool
    """Whether the user asked for fewer colors, by naming an effort, a time or a proof."""
    goal: int | None
    time_limit: float | None
    start: Any
    balance: bool
    prove: bool

    @classmethod
    def checked(
        cls,
        order: Any,
        seed: Any,
        effort: Any,
        max_colors: Any,
        time_limit: Any,
        start: Any,
        balance: Any,
        prove: Any,
    ) -> "Options":
        if order is not None:
            orders.check_order(order)
        # Reading the graph may take long, so a file that is missing is refused before it.
        is_local = isinstance(start, str | os.PathLike) and "://" not in str(start) and start != "-"
        if is_local and not os.path.exists(start):
            raise InputError(f"{os.fspath(start)}: there is no such file, for {flag('start')}.")
        prove = bool(checked_option("prove", prove))
        if prove and importlib.util.find_spec("pysat") is None:
            raise UsageError(
                f"{flag('prove', True)} needs the extra 'exact' (streamcolor[exact]). "
                'In a checkout, run: pip install ".[exact]"'
            )
        lowers = effort is not None or time_limit is not None or prove
        return cls(
            order,
            checked_option("seed", seed) or 0,
            checked_option("effort", effort) if lowers else EFFORT_FOR_A_GOAL,
            lowers,
            checked_option("max_colors", max_colors),
            checked_option("time_limit", time_limit),
            start,
            bool(checked_option("balance", balance)),
            prove,
        )

    def first_orders(self, graph: Graph) -> list[Any]:
        return list(graph.orders or ["largest-first"]) if self.order is None else [self.order]

    def has_rounds(self, problem: Problem) -> bool:
        """Whether the first coloring may leave something to search for."""
        may_fail = problem.colors is not None or problem.has_list is not None
        return self.effort != 0 and (self.lowers or self.goal is not None or may_fail)

    def refuse_clashes(self, problem: Problem, bounds_passes: bool) -> None:
        """Refuse, by name, what cannot be honored together."""
        given = {
            "start": self.start,
            "balance": self.balance or None,
            "max_class_size": problem.max_class_size or problem.capacities,
            "colors": problem.colors,
            "lists": problem.has_list,
            "barred": problem.barred,
            "greedy_passes": bounds_passes or None,
        }
        names = [name for name, value in given.items() if value is not None]
        flags = [flag(name, True if name == "balance" else None) for name in names]
        if problem.objective is not None:
            aims = [flag("max_colors")] * (self.goal is not None)
            aims += [flag("prove", True)] * self.prove
            for other in flags + aims:
                raise UsageError(
                    f"{flag('minimize', problem.objective)} cannot be combined with {other}."
                )
        if flags and problem.rule is not None:
            raise UsageError(f"{flags[0]} cannot make sure that {problem.rule}.")
        if bounds_passes and len(flags) > 1:
            raise UsageError(
                f"{flag('greedy_passes')} cannot be combined with {flags[0]}, "
                "whose passes have no bound."
            )
