"""The large duels of the check `robust`.

Any algorithm stays proper if it may store every edge, or give each vertex its own color. So it
has to win where its bounds bite: where they are well below those two trivial ones.
"""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import streamcolor
from streamcolor import Graph, UsageError, declared, hookimpl
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_contracts._conformance.search import run_once

# The vertices and degrees of duels. The smallest is a last resort, since bytes say little there.
_SIZES = ((8_192, 16), (2_048, 64), (2_048, 256), (1_024, 512), (512, 4))
_BITING = 0.75
"""A bound bites if it is at most this part of what a trivial algorithm takes."""
# Enough for an edge that is kept as Python objects, in a set at each of its ends.
_BYTES_PER_EDGE = 640
_BYTES_PER_VERTEX = 16
_CONSTANT_BYTES = 1 << 16


class _Duel(NamedTuple):
    vertices: int
    degree: int
    colors_bite: bool
    edges_bite: bool
    bytes_at_start: int


def survives_duels(subject: str, builds: Mapping[str, Callable[[], Any]], seed: int) -> bool:
    """Play each variant of an algorithm, and return False if there was nothing to play for."""
    duels: list[tuple[str, _Duel]] = []

    def find_duels() -> None:
        duels.extend((name, duel) for name in builds for duel in _biting_duels(builds[name]))
        # An algorithm with no secret to lose is robust anyway, so its claim is no fault.
        if not duels and not declared(builds[subject](), "deterministic"):
            raise Fault(
                "it declares robust, but no bounds that an adversary could break. It must count "
                "stored_edges, and declare a stored_edges_bound well below the whole graph and a "
                "color_bound well below one color a vertex."
            )

    run_once(subject, "robust", find_duels)
    for name, duel in duels:
        run_once(name, "robust", functools.partial(_require_win, builds[name], duel, seed))
    return bool(duels)


class _SeesGraph:
    @hookimpl
    def on_pass_start(self, graph: Graph) -> None:
        self.graph = graph


def _biting_duels(build: Callable[[], Any]) -> list[_Duel]:
    """A duel in which both of its bounds bite, or else one for each, or else none."""
    duels = []
    for count, degree in _SIZES:
        algorithm, seen = build(), _SeesGraph()
        try:
            session = streamcolor.Session(
                count, degree, algorithm, contracts=True, observers=[seen]
            )
            at_start = session.query().report["peak_bytes"]
        except UsageError:
            continue
        if declared(algorithm, "stored_edges") is None:
            return []
        duel = _Duel(
            count,
            degree,
            _bites(declared(algorithm, "color_bound")(seen.graph), count),
            _bites(declared(algorithm, "stored_edges_bound")(seen.graph), count * degree // 2),
            at_start,
        )
        if duel.colors_bite and duel.edges_bite:
            return [duel]
        duels.append(duel)
    for_colors = [duel for duel in duels if duel.colors_bite]
    for_edges = [duel for duel in duels if duel.edges_bite]
    return [for_colors[0], for_edges[0]] if for_colors and for_edges else []


def _bites(figure: int | None, trivial: int) -> bool:
    return figure is not None and figure <= _BITING * trivial


def _require_win(build: Callable[[], Any], duel: _Duel, seed: int) -> None:
    count, degree = duel.vertices, duel.degree

    def play(adversary: str, move_size: int, contracts: object) -> dict[str, Any]:
        player = adversary, {"move_size": move_size}
        return streamcolor.duel(build(), player, count, degree, seed=seed, contracts=contracts)

    # Each query costs a pass over the log, so a long game has larger moves.
    move_size = max(3 * count // 5, count * degree // 64)
    aimed = play("like-colored", move_size, True)
    loss = aimed["reason"] or _loss_in(aimed, duel)
    if not loss and duel.colors_bite:
        loss = _gain_from_aiming(aimed, play("random", move_size, "generic"), duel)
    if loss:
        raise Fault(
            "it declares robust, but lost to an adversary that joins vertices of one color, on "
            f"{count:,} vertices of degree up to {degree}: {loss}"
        )


def _loss_in(report: Mapping[str, Any], duel: _Duel) -> str | None:
    """A loss that the algorithm's own figures would hide."""
    if duel.colors_bite and not _bites(report["max_colors"], duel.vertices):
        return f"its color_bound grew during the game, to let it use {report['max_colors']:,}."
    grown, stored = report["peak_bytes"] - duel.bytes_at_start, report["stored_edges"]
    if grown > _BYTES_PER_EDGE * stored + _BYTES_PER_VERTEX * duel.vertices + _CONSTANT_BYTES:
        return f"its state grew by {grown:,} bytes, while it counted {stored:,} stored edges."
    return None


def _gain_from_aiming(
    aimed: Mapping[str, Any], blind: Mapping[str, Any], duel: _Duel
) -> str | None:
    """The space that an adversary has cost it by reading the answers, if that is a loss."""
    stored, usual = aimed["stored_edges"], blind["stored_edges"]
    # Where the bound on edges does not bite, this is all that an adversary can show.
    if not _bites(stored, aimed["edges"]) and stored > 2 * usual and not duel.edges_bite:
        return (
            f"it stored {stored:,} of the {aimed['edges']:,} edges, and only {usual:,} against "
            "an adversary that ignores the answers."
        )
    explained = blind["peak_bytes"] * max(1, stored / max(usual, 1))
    if aimed["peak_bytes"] > 2 * explained + _CONSTANT_BYTES:
        return (
            f"its state took {aimed['peak_bytes']:,} bytes for {stored:,} stored edges, and only "
            f"{blind['peak_bytes']:,} for {usual:,} against an adversary that ignores the "
            "answers. So stored_edges does not count all that it keeps."
        )
    return None
