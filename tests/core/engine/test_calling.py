"""An algorithm's hooks are called alike, whether it runs alone or beside an observer."""

import functools

import pluggy
import pytest

import streamcolor
from streamcolor import hookimpl


class Plain:
    def __init__(self):
        self.calls = []

    @hookimpl
    def on_pass_start(self, graph, run):
        self.calls.append(("start", graph.num_vertices))

    @hookimpl
    def on_edge(self, edges):
        self.calls.append(("edge", edges.tolist()))

    @hookimpl
    def on_pass_end(self):
        return len(self.calls) < 3

    @hookimpl
    def on_query(self):
        return [0, 1]


class Reordered(Plain):
    @hookimpl
    def on_pass_start(self, run, graph):
        super().on_pass_start(graph, run)


class Renamed(Plain):
    @hookimpl(specname="on_pass_start")
    def also_at_the_start(self):
        self.calls.append("also")


class Wrapped(Plain):
    @hookimpl(wrapper=True)
    def on_pass_end(self):
        self.calls.append("around")
        return (yield)


class Static(Plain):
    @staticmethod
    @hookimpl
    def on_query():
        return [3, 2]


class Decorated(Plain):
    @hookimpl
    @functools.wraps(Plain.on_edge)
    def on_edge(*arguments):
        Plain.on_edge(*arguments)


class OnTheObject(Plain):
    def __init__(self):
        super().__init__()
        self.on_query = hookimpl(lambda: [5, 4])


class InSlots:
    __slots__ = ("calls", "on_edge", "on_query")

    def __init__(self):
        inner = Plain()
        self.calls, self.on_edge, self.on_query = inner.calls, inner.on_edge, inner.on_query


@pytest.mark.parametrize(
    "kind", [Plain, Reordered, Renamed, Wrapped, Static, Decorated, OnTheObject, InSlots]
)
def test_an_observer_changes_no_call_of_the_algorithm(kind):
    alone, watched = kind(), kind()
    colors = streamcolor.color([(0, 1)], alone).to_dict()
    assert streamcolor.color([(0, 1)], watched, observers=[object()]).to_dict() == colors
    assert alone.calls == watched.calls
    assert ("edge", [[0, 1]]) in alone.calls


def test_plain_hooks_alone_need_no_manager(monkeypatch):
    monkeypatch.setattr(pluggy.PluginManager, "__init__", lambda *_: 1 / 0)
    assert streamcolor.color([(0, 1)], Plain).num_colors == 2
    assert streamcolor.color([(0, 1)]).num_colors == 2
    with pytest.raises(ZeroDivisionError):
        streamcolor.color([(0, 1)], Reordered)


def test_a_hook_that_is_overridden_without_its_mark_is_refused():
    class Unmarked(Plain):
        def on_edge(self, edges):
            pass

    with pytest.raises(streamcolor.PluginError, match="on_edge would never be called"):
        streamcolor.color([(0, 1)], Unmarked)


@pytest.mark.parametrize("option", ["bipartite", "keep_repeats", "certificate", "weights"])
def test_an_algorithm_that_takes_any_option_keeps_those_that_came_later(option):
    given = {}
    streamcolor.color([(0, 1)], lambda **options: given.update(options) or Plain(), **{option: 7})
    assert given == {option: 7}
