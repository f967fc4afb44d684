"""Greedy's options, and what is refused among them."""

import math
import numbers
import os
from typing import Any

import attrs
import numpy as np

from streamcolor import Graph, InputError, UsageError
from streamcolor_plugins.algorithms.greedy import orders

_EFFORT_FOR_A_GOAL = 100


def whole_number(flag: str, value: Any, least: int | None) -> int:
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if not is_whole or (least is not None and value < least):
        floor = "" if least is None else f" of at least {least}"
        raise UsageError(f"{flag} takes a whole number{floor}, not {value!r}.")
    return int(value)


def _if_given(flag: str, value: Any, least: int | None) -> int | None:
    return None if value is None else whole_number(flag, value, least)


def _seconds(value: Any) -> float | None:
    if value is None:
        return None
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 <= float(value) < math.inf
    ):
        raise UsageError(
            f"--time-limit takes a finite number of seconds, at least 0, not {value!r}."
        )
    return float(value)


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
            raise InputError(f"--start {os.fspath(start)}: there is no such file.")
        if balance is not None and not isinstance(balance, bool | np.bool_):
            raise UsageError(f"--balance takes True or False, not {balance!r}.")
        if minimize is not None and not isinstance(minimize, str):
            raise UsageError(f"--minimize takes groups or shots, not {minimize!r}.")
        if effort is None and time_limit is None:
            effort = 0 if max_colors is None else _EFFORT_FOR_A_GOAL
        return cls(
            order,
            _if_given("--seed", seed, None) or 0,
            _if_given("--effort", effort, 0),
            _if_given("--max-colors", max_colors, 0),
            _seconds(time_limit),
            start,
            bool(balance),
            _if_given("--max-class-size", max_class_size, 1),
            None if minimize == "groups" else minimize,
        )

    @property
    def reshapes(self) -> bool:
        """Whether vertices are moved between classes after the rounds."""
        return self.balance or self.max_class_size is not None

    def refuse_clashes(self, graph: Graph, bounds_passes: bool) -> None:
        """Refuse, by name, what cannot be honored together on this graph."""
        given = {
            "--start": self.start is not None,
            "--balance": self.balance,
            "--max-class-size": self.max_class_size is not None,
            "--greedy-passes": bounds_passes,
        }
        flags = [flag for flag, is_given in given.items() if is_given]
        structure = graph.structure
        if self.objective is not None:
            if structure is None or structure.objective != self.objective:
                if self.objective == "shots":
                    raise UsageError("--minimize shots needs Pauli strings with coefficients.")
                raise UsageError(f"--minimize takes groups or shots, not {self.objective!r}.")
            for flag in flags + ["--max-colors"] * (self.goal is not None):
                raise UsageError(f"--minimize {self.objective} cannot be combined with {flag}.")
        if flags and structure is not None and structure.rule is not None:
            raise UsageError(f"{flags[0]} cannot make sure that {structure.rule}.")
        if bounds_passes and len(flags) > 1:
            raise UsageError(
                f"--greedy-passes cannot be combined with {flags[0]}, whose passes have no bound."
            )
