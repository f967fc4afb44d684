"""Greedy's options, and what is refused among them."""

import os
from typing import Any

import attrs

from streamcolor import Graph, InputError, UsageError, checked_option, flag
from streamcolor_plugins.algorithms.greedy import orders

_EFFORT_FOR_A_GOAL = 100


@attrs.frozen(eq=False)
class Options:
    order: Any
    seed: int
    effort: int | None
    """The most further rounds, or None if only the clock limits them."""
    goal: int | None
    time_limit: float | None
    start: Any
    balance: bool
    max_class_size: int | None
    objective: str | None
    """What is minimized, or None for the number of colors."""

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
        max_class_size: Any,
        minimize: Any,
    ) -> "Options":
        if order is not None:
            orders.check_order(order)
        # Reading the graph may take long, so a file that is missing is refused before it.
        is_local = isinstance(start, str | os.PathLike) and "://" not in str(start) and start != "-"
        if is_local and not os.path.exists(start):
            raise InputError(f"{flag('start', os.fspath(start))}: there is no such file.")
        if minimize is not None and not isinstance(minimize, str):
            raise UsageError(f"{flag('minimize')} takes groups or shots, not {minimize!r}.")
        if effort is None and time_limit is None:
            effort = 0 if max_colors is None else _EFFORT_FOR_A_GOAL
        return cls(
            order,
            checked_option("seed", seed) or 0,
            checked_option("effort", effort),
            checked_option("max_colors", max_colors),
            checked_option("time_limit", time_limit),
            start,
            bool(checked_option("balance", balance)),
            checked_option("max_class_size", max_class_size),
            None if minimize == "groups" else minimize,
        )

    @property
    def reshapes(self) -> bool:
        """Whether vertices are moved between classes after the rounds."""
        return self.balance or self.max_class_size is not None

    def refuse_clashes(self, graph: Graph, bounds_passes: bool) -> None:
        """Refuse, by name, what cannot be honored together on this graph."""
        given = {
            flag("start"): self.start is not None,
            flag("balance", True): self.balance,
            flag("max_class_size"): self.max_class_size is not None,
            flag("greedy_passes"): bounds_passes,
        }
        flags = [name for name, is_given in given.items() if is_given]
        structure = graph.structure
        if self.objective is not None:
            if structure is None or structure.objective != self.objective:
                if self.objective == "shots":
                    raise UsageError(
                        f"{flag('minimize', 'shots')} needs Pauli strings with coefficients."
                    )
                raise UsageError(
                    f"{flag('minimize')} takes groups or shots, not {self.objective!r}."
                )
            for other in flags + [flag("max_colors")] * (self.goal is not None):
                raise UsageError(
                    f"{flag('minimize', self.objective)} cannot be combined with {other}."
                )
        if flags and structure is not None and structure.rule is not None:
            raise UsageError(f"{flags[0]} cannot make sure that {structure.rule}.")
        if bounds_passes and len(flags) > 1:
            raise UsageError(
                f"{flag('greedy_passes')} cannot be combined with {flags[0]}, "
                "whose passes have no bound."
            )
