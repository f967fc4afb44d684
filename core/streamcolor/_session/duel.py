"""The paper's game: an adversary adds edges, and sees the algorithm's answer after each move.

The referee keeps the true graph, outside the algorithm's budget, and checks every answer.
"""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.errors import (
    AlgorithmError,
    ContractError,
    ImproperColoringError,
    InputError,
    PluginError,
    UsageError,
)
from streamcolor._base.kernel import Array
from streamcolor._base.signals import uninterrupted
from streamcolor._base.wording import checked_option
from streamcolor._engine.edge_check import CheckColors
from streamcolor._interface.adversary import Adversary
from streamcolor._interface.algorithm import declared
from streamcolor._plugins.registry import (
    load_plugin,
    name_of,
    options_of,
)
from streamcolor._session import Session, batches

SURVIVED = "survived"


def duel(
    algorithm: object,
    adversary: object,
    num_vertices: int,
    max_degree: int,
    *,
    seed: int | None = None,
    adversary_options: Mapping[str, Any] | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Play an algorithm against an adaptive adversary, and return the report of the game.

    Its `outcome` is "survived", or the way in which the adversary won: "improper", "refused",
    "over-space", "over-colors" or "broken-contract". `reason` then has the details.

    Args:
        algorithm: A one-pass algorithm: a name, a class or an object, or a name and its options.
        adversary: An adversary, in the same forms.
        num_vertices: The number of vertices.
        max_degree: The most edges that the adversary may give a vertex.
        seed: Fixes the random choices of both sides.
        adversary_options: The options of the adversary.
        **options: Those of `Session`. `beta` is 0 by default, and None leaves it to the budget.

    Examples:
        >>> duel("robust", "like-colored", 100, 4, seed=1)["outcome"]
        'survived'
    """
    algorithm, own = with_options(algorithm)
    adversary, of_adversary = with_options(adversary)
    if num_vertices is None or max_degree is None:
        raise UsageError("a duel needs num_vertices and max_degree, which are the game's limits.")
    if not isinstance(adversary_options, Mapping | None):
        raise UsageError(f"adversary_options takes a dict, not {adversary_options!r}.")
    options = options | own
    player = load_plugin("adversaries", adversary, of_adversary | dict(adversary_options or {}))
    if not isinstance(player, Adversary):
        raise PluginError(f"the adversary {name_of(adversary)} needs the methods start and move.")
    taken = options_of("algorithms", algorithm)
    if "beta" in taken:
        # With memory to spare β would be 1, where nothing is sketched.
        options.setdefault("beta", 0)
    if "seed" in taken and seed is not None:
        options.setdefault("seed", seed)
    session = Session(num_vertices, max_degree, algorithm, **options)
    most_edges = num_vertices * min(max_degree, num_vertices) // 2
    Budget().require(32 * most_edges, "the true graph of this duel")

    referee = _Referee(session, name_of(adversary))
    player.start(num_vertices, max_degree, _generator(checked_option("seed", seed)))
    try:
        playing = True
        while playing:
            with uninterrupted():
                playing = referee.play(player.move(referee.ask()))
        outcome, reason = SURVIVED, None
    except (AlgorithmError, ContractError, ImproperColoringError) as error:
        outcome = next(name for kind, name in _OUTCOMES if isinstance(error, kind))
        reason = str(error)
    return session.report | {
        "adversary": name_of(adversary),
        "outcome": outcome,
        "reason": reason,
        "verified": outcome == SURVIVED,
        "max_colors": max(referee.record["colors"], default=0),
        "duel": referee.record | referee.bounds,
    }


def with_options(selected: object) -> tuple[object, dict[str, Any]]:
    """A plugin and its options, from a plugin alone or from a pair of the two."""
    if not isinstance(selected, tuple | list):
        return selected, {}
    if len(selected) != 2 or not isinstance(selected[1], Mapping):
        raise UsageError(
            f"{selected!r} names no plugin. Give a name, or a name and a dict of its options."
        )
    return selected[0], dict(selected[1])


class _OverSpaceError(AlgorithmError):
    """The algorithm has stored more edges than it declared."""


class _OverColorsError(AlgorithmError):
    """An answer has more colors than the algorithm declared."""


_OUTCOMES = [
    (_OverColorsError, "over-colors"),
    (_OverSpaceError, "over-space"),
    (AlgorithmError, "refused"),
    (ImproperColoringError, "improper"),
    (ContractError, "broken-contract"),
]


def _generator(seed: int | None) -> np.random.Generator:
    if seed is None:
        return np.random.default_rng()
    # Hashed, so that it shares no stream with an algorithm that seeds numpy directly.
    digest = hashlib.sha256(f"adversary {seed}".encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))


class _Referee:
    def __init__(self, session: Session, adversary: str) -> None:
        self._session, self._adversary = session, adversary
        # The edges so far, with room to grow.
        self._edges, self._count = np.empty((0, 2), np.uint32), 0
        self.record: dict[str, list[Any]] = {"edges": [], "colors": [], "stored_edges": []}
        self.bounds = self._declared_bounds()

    def _declared_bounds(self) -> dict[str, int | None]:
        return {
            name: declared(self._session._plugins.algorithm, name)(self._session._graph)
            for name in ("color_bound", "stored_edges_bound")
        }

    def ask(self) -> Array:
        """Query the algorithm, and return its answer if it holds."""
        answer = self._session.query()
        name, stored = answer.report["algorithm"], answer.report["stored_edges"]
        self.record["edges"].append(self._count)
        self.record["colors"].append(answer.report["colors"])
        self.record["stored_edges"].append(stored)

        check = CheckColors(answer.colors, reads_lists=False)
        if len(rows := check.clashing_rows(self._edges[: self._count])):
            u, v = self._edges[rows[0]].tolist()
            raise ImproperColoringError(f"{name} gave both ends of the edge ({u}, {v}) one color.")
        # An algorithm that starts to sketch in the middle of a game declares more colors then.
        self.bounds["color_bound"] = most = self._declared_bounds()["color_bound"]
        if most is not None and (colors := answer.report["colors"]) > most:
            raise _OverColorsError(f"{name} used {colors:,} colors, past its bound of {most:,}.")
        bound = self.bounds["stored_edges_bound"]
        if stored is not None and bound is not None and stored > bound:
            raise _OverSpaceError(f"{name} stored {stored:,} edges, past its bound of {bound:,}.")
        return answer.colors

    def play(self, move: Any) -> bool:
        """Make the adversary's move, if it has one."""
        try:
            edges = batches.as_batch(() if move is None else move, self._session.num_vertices)
            # Loops use up no degree, so a game of them would never end.
            if (loops := edges[:, 0] == edges[:, 1]).any():
                raise InputError(f"it joins vertex {edges[loops.argmax(), 0]} to itself.")
            # The game ends with the longest stream that the algorithm was sized for.
            edges = edges[: getattr(self._session._plugins.algorithm, "updates_left", None)]
            self._session.add_edges(edges)
        except InputError as error:
            raise PluginError(
                f"the adversary {self._adversary} made an illegal move: {error}"
            ) from error
        total = self._count + len(edges)
        if total > len(self._edges):
            self._edges = np.pad(self._edges, [(0, total), (0, 0)])
        self._edges[self._count : total] = edges
        self._count = total
        return len(edges) > 0
