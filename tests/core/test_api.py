"""The Python API as people meet it: in an editor, in a notebook, and in its messages."""

import inspect
import logging
import sys
import types

import numpy as np
import pytest

import streamcolor
from streamcolor import PluginError, UsageError, hookimpl
from streamcolor._base.options.table import OPTIONS, SESSION, names_in
from streamcolor._base.wording import naming_flags
from streamcolor._engine.settings import OPTION_NAMES
from streamcolor._input.detection import format_options
from streamcolor._plugins import registry

PATH = [("a", "b"), ("b", "<c>")]


class Distinct:
    @hookimpl
    def on_pass_start(self, graph):
        self.count = graph.num_vertices

    @hookimpl
    def on_query(self):
        return range(self.count)


def test_every_built_in_option_is_a_documented_keyword():
    of_algorithms = {
        option
        for plugin in registry.installed("algorithms", with_packages=True)
        if plugin.package == "streamcolor"
        for option in registry.options_of("algorithms", plugin.target)
    }
    expected = {*OPTION_NAMES, *format_options(None), *of_algorithms}
    assert expected <= set(inspect.signature(streamcolor.color).parameters)
    assert [name for name in expected if f" {name}: " not in streamcolor.color.__doc__] == []
    for_reading = {*OPTION_NAMES, *format_options(None)} - {"observers", "checkpoint"}
    assert for_reading <= set(inspect.signature(streamcolor.verify).parameters)
    assert {"beta", "seed", "hash"} <= set(inspect.signature(streamcolor.Session).parameters)
    assert set(streamcolor.__all__) <= set(dir(streamcolor))


def test_a_plugin_gets_its_own_options_even_none_and_names_that_the_engine_has_since_taken():
    class Mine(Distinct):
        def __init__(self, seed=7, effort=1, progress=None, member=None, distance=None, own=None):
            got.extend([seed, effort, progress, member, distance, own])

    got = []
    streamcolor.color(PATH, Mine, seed=None, progress=print, member=3, distance=9, own="x")
    assert got == [None, 1, print, 3, 9, "x"]


@pytest.mark.parametrize(
    ("arguments", "further", "keyword", "typed"),
    [
        (("memory", "1MB"), {}, 'memory="1MB"', "--memory 1MB"),
        (("max_class_size", 1000), {}, "max_class_size=1000", "--max-class-size 1000"),
        (("effort",), {}, "effort=", "--effort"),
        (("spool", False), {}, "spool=False", "--no-spool"),
        (("format", "sif"), {"header": True}, 'format="sif", header=True', "--format sif --header"),
        (("of_a_plugin", True), {}, "of_a_plugin=True", "--option of_a_plugin=true"),
    ],
)
def test_an_option_is_spelled_as_the_caller_writes_it(arguments, further, keyword, typed):
    assert streamcolor.flag(*arguments, **further) == keyword
    with naming_flags():
        assert streamcolor.flag(*arguments, **further) == typed


def test_a_path_that_looks_like_a_flag_is_named_as_it_is(tmp_path):
    (folder := tmp_path / "my run --seed 3").mkdir()
    (folder / "edges.csv").write_text("a,b\nc\n")
    with pytest.raises(streamcolor.InputError, match=r"my run --seed 3.edges\.csv, line 2"):
        streamcolor.color(folder / "edges.csv")


def test_every_option_of_the_command_is_a_typed_keyword():
    keywords = inspect.signature(streamcolor.color).parameters
    assert set(OPTIONS) - set(keywords) == set(names_in(SESSION))


def test_errors_and_notices_name_keywords_in_python_and_flags_in_a_command(tmp_path, cli, caplog):
    (graph := tmp_path / "g.txt").write_text("a b\nb c\n")
    with pytest.raises(UsageError, match=r"^effort= takes"):
        streamcolor.color(graph, effort=-1)
    with pytest.raises(UsageError, match=r'^memory="1KB" is too small'):
        streamcolor.Session(1000, 10, memory="1KB")
    with caplog.at_level(logging.WARNING, "streamcolor"):
        streamcolor.color(graph)
    assert "pass header=True." in caplog.text
    assert "error: --effort takes" in cli("color", graph, "--effort", "-1").err
    assert "pass --header." in cli("color", graph).err
    refused = cli("color", graph, "--algorithm", "robust", "--max-class-size", "3").err
    assert "the option --max-class-size. It takes: --beta, --seed" in refused


def test_a_coloring_is_a_series_and_shows_itself_safely():
    coloring = streamcolor.color([*PATH, ((1, 2), (3, 4))])
    series = coloring.to_pandas()
    assert (series.name, series.index.name, series.to_dict()) == (
        "color",
        "vertex",
        coloring.to_dict(),
    )
    series.iloc[0] = 9
    assert "&lt;c&gt;" in coloring._repr_html_()
    assert "5 vertices with 2 colors" in coloring._repr_html_()
    assert (
        len(streamcolor.color([(u, v) for u in range(99) for v in range(u)])._repr_html_()) < 1000
    )


def test_progress_is_drawn_only_when_it_is_asked_for(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    streamcolor.color(PATH)
    assert capsys.readouterr().err == ""
    streamcolor.verify(PATH, streamcolor.color(PATH, progress=True), progress=True)
    assert "Verifying" in capsys.readouterr().err


def test_progress_in_a_notebook_is_one_output_that_is_cleared(monkeypatch):
    shown = []
    handle = types.SimpleNamespace(update=lambda bundle, raw: shown.append(bundle["text/html"]))
    shell = types.SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    display = types.SimpleNamespace(display=lambda *_, **__: handle)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    streamcolor.color(PATH, progress=True)
    assert any("<progress" in html and "Verifying" in html for html in shown)
    assert shown[-1] == ""


@pytest.mark.parametrize(
    ("declaration", "advice"),
    [
        ({"color_bound": 5}, r"def color_bound\(self, graph\):\n +return 5"),
        ({"memory_needed": property(lambda self: 1)}, "memory_needed must be a method"),
        ({"one_pass": lambda self: False}, "Write: one_pass = True"),
        ({"stored_edges": lambda self: 0}, "mark the method @property"),
    ],
)
def test_a_declaration_of_the_wrong_kind_is_told_what_to_write(declaration, advice):
    with pytest.raises(PluginError, match=advice):
        streamcolor.color(PATH, type("Mine", (Distinct,), declaration), contracts=True)


@pytest.mark.parametrize(
    ("name", "value", "meant"),
    [
        ("onepass", True, "one_pass"),
        ("takes_list", True, "takes_lists"),
        ("colour_bound", lambda self, graph: 3, "color_bound"),
        ("passes", 3, None),
        ("edges", [], None),
    ],
)
def test_a_near_miss_in_a_declarations_name_is_pointed_out(name, value, meant, caplog):
    assert streamcolor.color(PATH, type("Mine", (Distinct,), {name: value})).num_colors == 3
    assert f"Did you mean {meant!r}?" in caplog.text if meant else not caplog.text


@pytest.mark.parametrize(
    ("option", "base"), [("hash", "HashFamily"), ("offline", "OfflineColorer")]
)
def test_a_plain_function_as_a_backend_is_told_which_class_to_write(option, base):
    with pytest.raises(UsageError, match=rf"class My\w+\(streamcolor\.{base}\)"):
        streamcolor.color(PATH, "deterministic", **{option: lambda values: values})


def test_an_attribute_that_is_named_like_a_later_declaration_is_the_plugins_own():
    class Earlier(streamcolor.FoldAlgorithm):
        unplaced = np.array([0])

        def keeps_constraints(self):
            return False

        def passes(self, graph, run):
            yield from ()
            return np.arange(graph.num_vertices)

    assert streamcolor.color([(0, 1)], Earlier).num_colors == 2
    with pytest.raises(UsageError, match="does not take the option 'precolored'"):
        streamcolor.color([(0, 1)], Earlier, precolored={0: 1})


def test_no_file_that_a_call_writes_may_be_one_that_it_reads(tmp_path):
    (parts := tmp_path / "parts").mkdir()
    graph, colors = parts / "part-0.txt", tmp_path / "colors.tsv"
    graph.write_text("0 1\n")
    colors.write_text("0\t0\n1\t1\n")
    calls = [
        lambda: streamcolor.color((graph,), certificate=graph),
        lambda: streamcolor.color(parts, certificate=graph),
        lambda: streamcolor.color(graph, precolored=colors, certificate=colors),
        lambda: streamcolor.verify(graph, colors, violations=graph),
        lambda: streamcolor.verify(graph, colors, violations=colors),
    ]
    for call in calls:
        with pytest.raises(UsageError, match="this is also an input"):
            call()
    assert (graph.read_text(), colors.read_text()) == ("0 1\n", "0\t0\n1\t1\n")
    with pytest.raises(UsageError, match="violations= takes the name of a file"):
        streamcolor.verify(graph, colors, violations=True)
