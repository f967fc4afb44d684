"""The vertices of a session without sizes: any labels, which come and go."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor._base.edges import slices
from streamcolor._base.errors import AlgorithmError, InputError, UsageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.signals import BrieflyUninterrupted, uninterrupted
from streamcolor._base.wording import flag, on_the_command_line
from streamcolor._interface.algorithm import declared
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import MAX_VERTICES, Labels, quote
from streamcolor._session import batches, changes, label_json, label_numbers
from streamcolor._session.batches import ADD, PIECE
from streamcolor._session.changes import UNTOLD, Changes
from streamcolor._session.driver import Driver
from streamcolor._session.integers import ABSENT
from streamcolor._session.label_numbers import FREE, LabelNumbers

# The last term is for an answer while it is put in order. The lists have an eighth to spare.
_BYTES_PER_VERTEX = (label_numbers.BYTES_PER_VERTEX + changes.BYTES_PER_VERTEX) * 9 // 8 + 40
# Looking up labels takes several arrays, so a batch is cut finer than one of numbers.
_PIECE = PIECE // 4
_BYTES_PER_START_COLOR = 200


class LabelledVertices:
    """Turns labels into numbers, and shares the budget anew as they grow.

    The budget is asked for a little more than is needed, so that few new vertices have to ask.
    """

    max_degree = None

    def __init__(self, driver: Driver, start: object) -> None:
        sizes = "--vertices" if on_the_command_line() else "num_vertices"
        sizes += f" and {flag('max_degree').rstrip('=')}"
        driver.require("grows", "on_vertices_added", f"run without {sizes}")
        self._driver, self.labels, self.changes = driver, LabelNumbers(), Changes()
        self.follows_changes = driver.has_hook("on_changes")
        self.graph = Graph(0, 0, labels=self.labels)
        self._start: dict[Any, int] = {}
        self._start_is_text = isinstance(start, str | os.PathLike)
        if start is not None:
            from streamcolor._colorfiles.read import read_labelled

            if not driver.has_hook("on_start_colors"):
                raise UsageError(
                    f"{driver.plugins.name} cannot begin from given colors, "
                    "since it has no hook on_start_colors."
                )
            self._start = read_labelled(start, "start")
        self._start_bytes = sum(
            label_numbers.bytes_for(label) or _BYTES_PER_START_COLOR for label in self._start
        )
        self._room = 0, 0
        """The numbers, and the bytes of labels, for which the budget has been shared."""
        driver.begin(self.graph, self.share_memory())

    @property
    def count(self) -> int:
        return len(self.labels.entries) - len(self.labels.free)

    def share_memory(self, room: tuple[int, int] | None = None) -> int:
        count, label_bytes = room or self._room
        driver, graph = self._driver, Graph(count, max(count - 1, 0))
        own = _BYTES_PER_VERTEX * count + label_bytes + self._start_bytes
        purpose = f"{driver.plugins.name} on {count:,} vertices and their labels"
        if not driver.budget.given:
            # A default budget grows with the vertices, and should leave them room for edges.
            wanted = int(declared(driver.plugins.algorithm, "memory_wanted")(graph))
            with contextlib.suppress(UsageError):
                driver.share_memory(graph, own + wanted, purpose)
        return driver.share_memory(graph, own, purpose)

    def _make_room(self, new: int, label_bytes: int) -> None:
        """Refuse, while nothing has changed, new vertices that the budget cannot hold."""
        count = len(self.labels.entries) + max(new - len(self.labels.free), 0)
        label_bytes += self.labels.nbytes
        if count <= self._room[0] and label_bytes <= self._room[1]:
            return
        if count > MAX_VERTICES:
            raise InputError(f"a session has at most {MAX_VERTICES:,} vertices.")
        room = min(count + count // 16 + 16, MAX_VERTICES), label_bytes * 17 // 16 + 4096
        try:
            memory = self.share_memory(room)
        except UsageError:
            memory = self.share_memory(room := (count, label_bytes))
        self._room = room
        self._driver.leave_memory(memory)

    def _admit(self, labels: list[Any] | Array) -> None:
        """Make vertices of labels that are none yet. The caller holds signals back."""
        driver, before = self._driver, len(self.labels.entries)
        driver.catch_up_uninterrupted()
        is_list = isinstance(labels, list)
        self._make_room(len(labels), sum(map(label_numbers.bytes_for, labels)) if is_list else 0)
        try:
            if isinstance(labels, list):
                vertices: Any = list(map(self.labels.add, labels))
            else:
                vertices = self.labels.add_integers(labels).data
            fresh = len(self.labels.entries) - before
            if fresh < len(labels):
                for vertex in vertices[: len(labels) - fresh]:
                    self.changes.forget(vertex)
            if fresh:
                self.changes.extend(fresh)
                driver.add_vertices(fresh)
            if self._start:
                self._give_start_colors(vertices)
        except BaseException as error:
            driver.fail(error)
            raise

    def _give_start_colors(self, vertices: Any) -> None:
        wanted = {}
        for vertex in vertices:
            label = self.labels.label(vertex)
            if self._start_is_text and label not in self._start:
                label = str(label)
            if label in self._start:
                wanted[vertex] = self._start.pop(label)
        if wanted:
            self._driver.start_colors(list(wanted), list(wanted.values()))

    def number(self, label: Any) -> int:
        if (vertex := self.labels.number(label)) == ABSENT:
            raise InputError(f"there is no vertex {quote(label)}.")
        return vertex

    def labelled(self, vertices: list[int]) -> dict[Any, int]:
        found, colors, label_of = {}, self.changes.colors, self.labels.label
        for vertex in vertices:
            if (label := label_of(vertex)) is not FREE:
                if colors[vertex] == UNTOLD:
                    raise AlgorithmError(
                        f"{self._driver.plugins.name} left the new vertex {quote(label)} "
                        "out of on_changes."
                    )
                found[label] = colors[vertex]
        return found

    def update_edge(self, u: Any, v: Any, step: int) -> None:
        driver, number = self._driver, self.labels.number
        one, other = number(u), number(v)
        driver.prepare_to_wait(step)
        if one == ABSENT or other == ABSENT:
            if step != ADD:
                return
            with BrieflyUninterrupted():
                ends = {u: one, v: other}
                self._admit([label for label in ends if ends[label] == ABSENT])
                one, other = number(u), number(v)
                self._pass_on(one, other, step)
        else:
            self._pass_on(one, other, step)

    def _pass_on(self, one: int, other: int, step: int) -> None:
        if one != other:
            self._driver.wait(one, other)
        elif step == ADD:
            self._driver.count_loops(1)

    def update_edges(self, edges: Any, step: int) -> None:
        driver, ends = self._driver, batches.as_labelled(edges)
        new = self._missing(ends) if step == ADD or isinstance(ends, list) else []
        count = len(ends) // 2 if isinstance(ends, list) else len(ends)
        with BrieflyUninterrupted() if count <= _PIECE else uninterrupted():
            driver.catch_up_uninterrupted()
            if step == ADD and driver.log is not None:
                driver.log.expect(count)
            if step == ADD and len(new):
                self._admit(new)
            driver.record(self._pieces(ends, count), step)
            loops = count - driver.feed(self._pieces(ends, count), step)
            driver.count_loops(loops * (step == ADD))

    def _missing(self, ends: Array | list[Any]) -> list[Any] | Array:
        """The labels that are no vertices yet, each once. It refuses what cannot be a label."""
        if not isinstance(ends, list):
            return self.labels.missing_integers(ends, _PIECE)
        new: dict[Any, None] = {}
        for index, label in enumerate(ends):
            try:
                if self.labels.number(label) == ABSENT:
                    new[label] = None
            except InputError as error:
                row = index // 2
                u, v = ends[2 * row : 2 * row + 2]
                raise batches.refusal(u, v, str(error).removesuffix("."), row) from None
        return list(new)

    def _pieces(self, ends: Array | list[Any], count: int) -> Iterator[Array]:
        """A batch as the hooks take it, without loops, and without edges at unknown labels."""
        for rows in slices(count, _PIECE):
            if isinstance(ends, list):
                piece = self.labels.find(ends[2 * rows.start : 2 * rows.stop]).reshape(-1, 2)
            else:
                piece = self.labels.integers.find_all(ends[rows])
            u, v = piece.T
            wanted = (u != v) & (u != ABSENT) & (v != ABSENT)
            piece = piece.astype(np.uint32)
            if wanted.any():
                yield frozen(piece if wanted.all() else piece[wanted])

    def update_vertex(self, label: Any, step: int) -> None:
        driver = self._driver
        if step != ADD:
            driver.require("takes_removals", "on_vertices_removed", "remove a vertex")
        vertex = self.labels.number(label)
        with BrieflyUninterrupted():
            driver.catch_up_uninterrupted()
            if step == ADD and vertex == ABSENT:
                self._admit([label])
            elif step != ADD and vertex != ABSENT:
                driver.remove_vertex(vertex)
                self.labels.remove(vertex)

    def answer(self) -> Array:
        return self._driver.answer()

    def of_present_vertices(self, colors: Array) -> tuple[Array, Labels]:
        """The part of an answer that is for present vertices, and their labels."""
        vertices, labels = self.labels.snapshot()
        return colors[vertices], labels

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        fields = {
            "room": self._room,
            "start_bytes": self._start_bytes,
            "start_is_text": self._start_is_text,
        }
        return fields, {
            "labels": label_json.encode(self.labels),
            "free": np.array(self.labels.free, np.uint32),
            "start.labels": label_json.encode(self._start),
            "start.colors": np.array(list(self._start.values()), np.int64),
        }

    def load_state(self, fields: dict[str, Any], arrays: dict[str, Array]) -> None:
        self.labels.restore(label_json.decode(arrays.pop("labels")), arrays.pop("free"))
        colors = arrays.pop("start.colors")
        if colors.dtype != np.int64 or colors.min(initial=0) < 0:
            raise ValueError("these are not colors")
        labels = label_json.decode(arrays.pop("start.labels"))
        self._start = dict(zip(labels, colors.tolist(), strict=True))
        self._start_bytes = int(fields["start_bytes"])
        self._start_is_text = bool(fields["start_is_text"])
        # With the same room, the algorithm has the same memory, and so gives the same answers.
        count, label_bytes = map(int, fields["room"])
        with contextlib.suppress(UsageError):
            self._driver.leave_memory(self.share_memory((count, label_bytes)))
            self._room = count, label_bytes
        self._make_room(0, 0)
        self.changes.extend(len(self.labels))
        self._driver.add_vertices(len(self.labels))
