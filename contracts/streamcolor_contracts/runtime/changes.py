"""What a session's `changes()` is held to, whatever its algorithm."""

from typing import Any

from streamcolor import Array, ChangesReported, Contract, Graph, Invariant, hookimpl

CHANGES = Invariant(
    "reported-changes",
    "the reported changes are exactly the difference between two answers",
    "the definition of changes()",
)


class ChangesContract(Contract):
    """A session reports each vertex that is new or recolored, and no other."""

    _graph_seen: Graph | None = None

    def _told(self) -> dict[Any, int]:
        if self._graph_seen is not self.graph:
            self._graph_seen, self._calls = self.graph, 0
            self._before: dict[Any, int] = {}
        return self._before

    @hookimpl
    def on_vertices_removed(self, vertices: Array) -> None:
        for label in self.graph.labels.take(vertices):
            self._told().pop(label, None)

    @hookimpl
    def on_event(self, event: Any) -> None:
        if not isinstance(event, ChangesReported):
            return
        before, answer, changes = self._told(), event.answer, event.changes
        self._calls += 1
        wrong = [label for label in changes if changes[label] != answer.get(label)]
        if not event.has_gap:
            differs = {label for label in answer if answer[label] != before.get(label)}
            wrong += differs.symmetric_difference(changes)
        where = f"at call {self._calls} of changes()"
        for label in wrong[:1]:
            where += (
                f", where vertex {label!r} went from color {before.get(label)} "
                f"to {answer.get(label)}, and the report has {changes.get(label)}"
            )
        self._before = dict(answer)
        self.at_most(CHANGES, len(set(wrong)), 0, where)
