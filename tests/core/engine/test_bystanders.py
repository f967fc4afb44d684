"""Observers watch a run, and cannot steer it."""

import pytest

import streamcolor
from streamcolor import PluginError, Session, hookimpl

PATH = [(0, 1), (1, 2)]


class TwoPasses:
    passes = 0

    @hookimpl
    def on_pass_end(self):
        self.passes += 1
        return self.passes < 2

    @hookimpl
    def on_query(self):
        return [0, 1, 0]


class Plain:
    def __init__(self):
        self.calls = []

    @hookimpl
    def on_pass_end(self):
        self.calls.append("end")
        return len(self.calls) < 5

    @hookimpl
    def on_query(self):
        self.calls.append("query")
        return [5, 6, 7]


class Wrapper(Plain):
    @hookimpl(wrapper=True)
    def on_pass_end(self):
        (yield).clear()
        self.calls.append("end")
        return []

    @hookimpl(wrapper=True)
    def on_query(self):
        (yield)[2] = 2
        self.calls.append("query")


class OldStyleWrapper(Plain):
    @hookimpl(hookwrapper=True)
    def on_pass_end(self):
        (yield).force_result([])
        self.calls.append("end")

    @hookimpl(hookwrapper=True)
    def on_query(self):
        (yield).force_result([5, 6, 7])
        self.calls.append("query")


@pytest.mark.parametrize("kind", [Plain, Wrapper, OldStyleWrapper])
def test_an_observer_is_called_but_decides_neither_passes_nor_answer(kind):
    observer = kind()
    coloring = streamcolor.color(PATH, TwoPasses(), observers=[observer])
    assert (coloring.colors.tolist(), coloring.report["passes"]) == ([0, 1, 0], 2)
    assert observer.calls == ["end", "end", "query"]


def test_an_observer_does_not_answer_for_a_session():
    session = Session(3, 2, observers=[Plain()])
    session.add_edges(PATH)
    assert session.query().num_colors == 2


def test_a_wrapper_that_swaps_in_a_proper_answer_is_refused():
    class Swapper:
        @hookimpl(wrapper=True)
        def on_query(self):
            yield
            return [0, 1, 2]

    with pytest.raises(PluginError, match=r"Swapper\.on_query replaced the answer"):
        Session(3, 2, observers=[Swapper()]).query()
    with pytest.raises(PluginError, match=r"Swapper\.on_query replaced the answer"):
        streamcolor.color(PATH, observers=[Swapper()])


def test_a_wrapper_cannot_swallow_an_error():
    seen = []

    class Failing(TwoPasses):
        @hookimpl
        def on_edge(self):
            raise streamcolor.AlgorithmError("no room")

    class Swallower:
        @hookimpl(wrapper=True)
        def on_edge(self):
            try:
                return (yield)
            except streamcolor.AlgorithmError as error:
                seen.append(error)

    with pytest.raises(streamcolor.AlgorithmError, match="no room") as caught:
        streamcolor.color(PATH, Failing(), observers=[Swallower()])
    assert seen == [caught.value]
