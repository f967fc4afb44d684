"""The conformance suite for algorithms."""

import functools
import inspect
import numbers
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

import streamcolor
from streamcolor import ContractError, FoldAlgorithm, UsageError, declared, load_plugin
from streamcolor_contracts import strategies
from streamcolor_contracts._conformance import cases, driver, duels, memory
from streamcolor_contracts._conformance.cases import Problem
from streamcolor_contracts._conformance.failure import Fault, describe, name_of
from streamcolor_contracts._conformance.randomness import require_randomness
from streamcolor_contracts._conformance.search import (
    Check,
    error_of,
    require_count,
    run_check,
    run_once,
)
from streamcolor_contracts._conformance.updates import update_checks
from streamcolor_contracts.strategies import Edges, Game, Stream

_LONGEST_TRANSCRIPT = 40
_BETAS = (0, 0.5)
_AT_EACH_BETA = ("proper", "one-pass", "robust")
# A wrong formula can agree with the right one at both of those, as 2β² does with β.
_ODD_BETA = 0.3


def check_algorithm(
    factory: Any,
    options: Mapping[str, Any] | None = None,
    *,
    examples: int = 100,
    max_vertices: int = 24,
    seed: int = 0,
) -> list[str]:
    """Test an algorithm against what it declares, and return the names of the checks passed.

    `factory` is a name, a class, or a function that returns a new algorithm; `options` go
    to it. Each check draws `examples` inputs of up to `max_vertices` vertices, from `seed`,
    and adds a few larger ones. A failure raises `ConformanceError` with the smallest
    failing stream. An algorithm that takes `beta` is also tried at 0 and at 1/2.
    """
    __tracebackhide__ = True
    require_count("examples", examples, 1)
    require_count("max_vertices", max_vertices, 2)
    subject, given = name_of(factory), dict(options or {})
    suite = _Suite(_builder(factory, given))
    if suite.build() is suite.sample:
        raise UsageError(
            f"check_algorithm needs a new {name_of(factory)} for each run, and was given one "
            "object. Pass its class, or a function that makes one."
        )
    checks = list(suite.checks(examples, max_vertices))
    for check in checks:
        run_check(subject, check, seed)
    variants = {subject: given}
    for beta in _BETAS:
        if given.get("beta") != beta and _accepts(factory, given | {"beta": beta}):
            variants[f"{subject} at beta={beta}"] = given | {"beta": beta}
    builds = {name: _builder(factory, one) for name, one in variants.items()}
    for name, build in list(builds.items())[1:]:
        for check in _Suite(build).checks(examples // 2 + 1, max_vertices):
            if check.name in _AT_EACH_BETA:
                run_check(name, check, seed)
    if _accepts(factory, odd := given | {"beta": _ODD_BETA}):
        proper = next(_Suite(_builder(factory, odd)).checks(examples // 4 + 1, max_vertices))
        run_check(f"{subject} at beta={_ODD_BETA}", proper, seed)

    passed = [check.name for check in checks]
    if "robust" in passed and not duels.survives_duels(subject, builds, seed):
        passed.remove("robust")
    if declared(suite.sample, "randomized") and _is_random(subject, factory, given):
        passed.append("randomized")
    if memory.declares_memory(suite.sample):
        measured = [
            run_once(name, "memory", functools.partial(memory.require_declared_memory, build))
            for name, build in builds.items()
        ]
        passed += ["memory"] if any(measured) else []
    return passed


def _builder(factory: Any, options: Mapping[str, Any]) -> Callable[[], Any]:
    sizes = {name: value for name, value in options.items() if isinstance(value, numbers.Real)}

    def build() -> Any:
        algorithm = load_plugin("algorithms", factory, options)
        if hasattr(algorithm, "given_options"):
            # The contract `space` must go by these, and not by what a subclass has handed on.
            algorithm.given_options |= sizes
        return algorithm

    return build


def _accepts(factory: Any, options: Mapping[str, Any]) -> bool:
    try:
        _builder(factory, options)()
    except (UsageError, TypeError, ValueError):
        return False
    return True


def _is_random(subject: str, factory: Any, given: Mapping[str, Any]) -> bool:
    """Run the check `randomized`, unless the factory fixes a seed that cannot be undone."""
    options = {name: value for name, value in given.items() if name != "seed"}
    if options.get("beta") is None and _accepts(factory, options | {"beta": 0}):
        # Left to the budget, β is 1 on a small graph, and no random choice shows.
        options["beta"] = 0
    takes_seed = _accepts(factory, options | {"seed": 0})
    if "seed" in getattr(factory, "keywords", ()) or not _accepts(factory, options):
        options["seed"] = None
    if not takes_seed and not inspect.isclass(factory):
        fixed = getattr(_builder(factory, options)(), "given_options", {})
        if fixed.get("seed") is not None:
            return False

    def seeded(seed: int) -> Any:
        return _builder(factory, options | {"seed": seed})()

    builds = _builder(factory, options), seeded if takes_seed else None
    run_once(subject, "randomized", functools.partial(require_randomness, *builds))
    return True


class _Suite:
    def __init__(self, build: Callable[[], Any]) -> None:
        self.build, self.sample = build, build()

    def _declares(self, name: str) -> bool:
        return bool(declared(self.sample, name))

    def checks(self, examples: int, size: int) -> Iterator[Check[Any]]:
        fixed = cases.fixed_problems(size)

        def on_streams(name: str, test: Callable[[Problem], object], **kinds: bool) -> Check[Any]:
            drawn = cases.problems(size, **kinds)
            plain = () if kinds.get("repeats") else fixed
            return Check(name, test, drawn, examples, plain, cases.smaller_problems, cases.is_tiny)

        proper = on_streams("proper", self._solves)
        yield attrs.evolve(proper, explain=self._likely_causes)
        yield on_streams("repeated-edges", self._solves, repeats=True)
        yield on_streams("any-order", self._solves_in_any_order)
        takes = {kind: self._declares(f"takes_{kind}") for kind in ("lists", "precolored")}
        if takes["lists"]:
            yield attrs.evolve(on_streams("lists", self._solves_both_ways, lists=True), fixed=())
        if takes["precolored"]:
            test = self._solves_both_ways
            yield attrs.evolve(on_streams("precolored", test, **takes), fixed=())
        lists = takes["lists"]
        if self._declares("deterministic"):
            yield on_streams("deterministic", self._ignores_arrangement, lists=lists)
        if self._runs_as_folds():
            yield on_streams("folds", self._merges, lists=lists)
        if self._declares("one_pass") or self._declares("robust"):
            yield on_streams("one-pass", self._answers_at_any_time)
            if hasattr(self.sample, "save_state") or hasattr(self.sample, "load_state"):
                saving = on_streams("save-and-load", self._goes_on_after_loading)
                yield attrs.evolve(saving, examples=examples // 4 + 1)
        yield from update_checks(self.build, examples, size)
        if self._declares("robust"):
            games, long_games = strategies.games(size), cases.fixed_games(size)
            count = examples // 4 + 1
            yield Check("robust", self._withstands, games, count, long_games, cases.smaller_games)

    def _runs_as_folds(self) -> bool:
        """Whether the engine shares out its passes: a class with its own hooks gets them whole."""
        kind = type(self.sample)
        if self._declares("lists_first"):
            return False
        return issubclass(kind, FoldAlgorithm) and all(
            getattr(kind, hook) is getattr(FoldAlgorithm, hook) for hook in ("on_edge", "on_list")
        )

    def _solves(self, problem: Problem, recycle: bool = True) -> list[int]:
        colors = driver.through_engine(self.build(), problem, recycle)
        problem.require_solved(colors)
        return colors

    def _solves_in_any_order(self, problem: Problem) -> None:
        try:
            problem.require_solved(driver.through_hooks(self.build(), problem))
        except Exception as error:
            mixed = problem.lists and not self._declares("lists_first")
            lists = "lists came among the edges and " if mixed else ""
            raise Fault(
                f"when {lists}each pass gave the batches in another order, {describe(error)}"
            ) from error

    def _solves_both_ways(self, problem: Problem) -> None:
        self._solves(problem)
        self._solves_in_any_order(problem)

    def _likely_causes(self, problem: Problem) -> Iterator[str]:
        stream = problem.stream
        # A plugin that fails at random would make any experiment seem to cure it.
        if not all(error_of(self._solves, problem) for _ in range(5)):
            yield "It fails on this input only now and then."
            return
        if stream.batches and not error_of(lambda one: self._solves(one, False), problem):
            yield (
                "It passes if batches are never overwritten, so it seems to keep the array that "
                "on_edge gets. That is valid during the call only: copy it."
            )
            return
        touched = problem.among([v for v, degree in enumerate(stream.graph.degrees) if degree])
        # A broken contract had a color for every vertex, so none was missed.
        answered = isinstance(error_of(self._solves, problem), ContractError)
        if not answered and touched != problem and not error_of(self._solves, touched):
            yield (
                "It passes without the isolated vertices, so it seems to miss them. "
                "Every vertex below graph.num_vertices needs a color."
            )
        elif stream.batches and self._is_cured_by_another_batch(problem):
            yield "These edges are colored properly if a batch follows: it loses its last batch."

    def _is_cured_by_another_batch(self, problem: Problem) -> bool:
        count = problem.stream.num_vertices
        longer = Stream(count + 2, (*problem.stream.batches, ((count, count + 1),)))

        def respects_earlier_edges(one: Problem) -> None:
            one.require_solved(driver.through_hooks(self.build(), Problem(longer))[:count])

        def solves_unchecked(one: Problem) -> None:
            one.require_solved(driver.through_hooks(self.build(), one))

        return bool(error_of(solves_unchecked, problem)) and not error_of(
            respects_earlier_edges, problem
        )

    def _ignores_arrangement(self, problem: Problem) -> None:
        plain = cases.in_one_sorted_batch(problem)
        expected = self._solves(plain)
        if self._solves(problem) == expected:
            if (reordered := driver.through_hooks(self.build(), problem)) == expected:
                return
            raise Fault(
                "it declares deterministic, but its colors depend on the order of arrivals in a "
                f"pass, or on whether contracts are on: {reordered}, and then {expected}."
            )
        edges = problem.stream.graph.edges
        # Each differs from the one before in one respect, so the first to differ names it.
        steps = [
            *[("random choices", plain)] * 4,
            ("the order of the edges", problem.with_batches([[(min(e), max(e)) for e in edges]])),
            ("which end of an edge comes first", problem.with_batches([edges])),
            ("the cut into batches", problem),
        ]
        for cause, changed in steps:
            if (colors := self._solves(changed)) != expected:
                raise Fault(
                    f"it declares deterministic, but its colors depend on {cause}. It gave "
                    f"{colors}, and {expected} for the same edges in one sorted batch."
                )
        raise Fault("it declares deterministic, but its colors depend on random choices.")

    def _merges(self, problem: Problem) -> None:
        try:
            colors = driver.through_shards(self.build(), problem)
            problem.require_solved(colors)
            if self._declares("deterministic") and colors != (whole := self._solves(problem)):
                raise Fault(f"it gave {colors}, but {whole} in one part.")
        except Exception as error:
            raise Fault(
                "when each pass was folded in parts that were then merged, as threads do, "
                + describe(error)
            ) from error

    def _answers_at_any_time(self, problem: Problem) -> None:
        stream = problem.stream
        session = driver.open_session(self.build, stream.num_vertices, stream.graph.max_degree)
        for count in range(len(stream.batches) + 1):
            try:
                if count:
                    _feed(session, stream.batches[count - 1])
                session.query()
            except Exception as error:
                raise Fault(
                    f"it declares one_pass, but in a Session that was queried after each batch, "
                    f"after {count} of them, {describe(error)}"
                ) from error

    def _goes_on_after_loading(self, problem: Problem) -> None:
        stream = problem.stream
        session = driver.open_session(self.build, stream.num_vertices, stream.graph.max_degree)
        half = (len(stream.batches) + 1) // 2
        for batch in stream.batches[:half]:
            _feed(session, batch)
        with tempfile.TemporaryDirectory() as folder:
            session.save(path := Path(folder) / "session")
            loaded = streamcolor.Session.load(path, algorithm=self.build(), contracts=True)
        for count in range(half, len(stream.batches) + 1):
            try:
                for one in (session, loaded) if count > half else ():
                    _feed(one, stream.batches[count - 1])
                kept, restored = (one.query().colors.tolist() for one in (session, loaded))
                if kept != restored:
                    raise Fault(f"it gave {restored}, and the session that was saved gave {kept}.")
            except Exception as error:
                raise Fault(
                    f"it was saved and loaded after batch {half}, and after batch {count} "
                    + describe(error)
                ) from error

    def _withstands(self, game: Game) -> None:
        session = driver.open_session(self.build, game.num_vertices, game.max_degree)
        played: list[Edges] = []

        try:
            for batch in game.play(lambda: session.query().colors):
                played.append(batch)
                _feed(session, batch)
        except Exception as error:
            total = sum(map(len, played))
            shown = f": {tuple(played)}" if total <= _LONGEST_TRANSCRIPT else "."
            raise Fault(
                "it declares robust, but lost to an adversary that joins vertices of one color. "
                f"After round {len(played)}, {describe(error)}\n"
                f"The adversary had played {total:,} edges{shown}"
            ) from error


def _feed(session: Any, batch: Edges) -> None:
    edges = np.array(batch, np.uint32)
    session.add_edges(edges)
    # The caller may reuse its array.
    edges[:] = 0
