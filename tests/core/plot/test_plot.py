"""`streamcolor plot` draws the figures of a report, and small graphs in their colors."""

import json
import runpy
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import streamcolor
from streamcolor._plot.graphs import draw_graph, read_colored
from streamcolor._plot.layout import lay_out
from streamcolor._plot.reports import draw_report
from streamcolor._session.duel import duel
from streamcolor._text.context import ReadContext
from support import ROOT, clique, events, random_graph, write_edges

EDGES = random_graph(300, 3000)


def lines_of(report):
    """For each panel, each labelled line's values."""
    figure = Figure()
    draw_report(figure, json.loads(json.dumps(report)), "report")
    panels = [{} for _ in figure.axes]
    for panel, axes in zip(panels, figure.axes, strict=True):
        for line in axes.lines:
            panel.setdefault(line.get_label().lstrip("_"), []).append(list(line.get_ydata()))
        panel["bars"] = [bar.get_height() for bar in axes.patches]
    return panels


@pytest.mark.parametrize("algorithm", ["deterministic", "list"])
def test_epochs_are_drawn_against_their_bounds(algorithm):
    report = streamcolor.color(EDGES, algorithm).report
    potential, uncolored = lines_of(report)
    sizes = [epoch["uncolored"] for epoch in events(report, "epoch-ended")]
    assert len(sizes) > 1
    stages = events(report, "stage-ended")
    assert [value for line in potential["Φ"] for value in line[1:]] == [
        stage["potential"] / sizes[stage["epoch"] - stages[0]["epoch"]] for stage in stages
    ]
    for values, bounds in zip(potential["Φ"], potential["the stage's bound"], strict=True):
        assert all(np.array(values[1:]) <= np.array(bounds) + 1e-9)
    assert uncolored["|U|"] == [[*sizes, events(report, "coloring-completed")[0]["uncolored"]]]


def test_greedy_is_drawn_by_round_and_class():
    coloring = streamcolor.color(EDGES, "greedy", effort=6)
    rounds, sizes = lines_of(coloring.report)
    assert rounds["this round"] == [
        [one["colors"] for one in events(coloring.report, "round-ended")]
    ]
    assert rounds["best so far"][0][-1] == coloring.num_colors
    assert sizes["bars"] == list(map(len, coloring.classes()))


def test_a_duel_is_drawn_over_time_and_a_defeat_is_marked():
    report = duel("robust", "random", 40, 6, seed=1)
    colors, stored = lines_of(report)
    assert colors["colors"] == [report["duel"]["colors"]]
    assert stored["stored edges"] == [report["duel"]["stored_edges"]]
    assert f"bound: {report['duel']['stored_edges_bound']:,}" in stored
    report["outcome"] = "improper"
    report["duel"] |= {"color_bound": None, "stored_edges": [None] * len(report["duel"]["edges"])}
    (colors,) = lines_of(report)
    assert set(colors) == {"colors", "improper", "bars"}


def test_pictures_are_png_or_svg_and_repeatable(cli, tmp_path):
    report = tmp_path / "report.json"
    report.write_text(json.dumps(streamcolor.color(EDGES).report))
    for name in ("a.PNG", "a.svg"):
        assert cli("plot", report, "-o", tmp_path / name).status == 0
    assert cli("plot", "-", "-o", tmp_path / "b.svg", stdin=report.read_text()).status == 0
    assert imread(tmp_path / "a.PNG").std() > 0.1
    assert (tmp_path / "a.svg").read_text() == (tmp_path / "b.svg").read_text()
    assert "Class sizes" in (tmp_path / "a.svg").read_text()


def test_vertices_share_a_fill_when_they_share_a_color():
    coloring = streamcolor.color(clique(30)[3:])
    figure = Figure()
    draw_graph(figure, read_colored(clique(30)[3:], coloring, ReadContext()))
    proper, improper, dots = figure.axes[0].collections
    assert (len(proper.get_segments()), len(improper.get_segments())) == (432, 0)
    fills = dots.get_facecolors()
    same = (fills[:, None] == fills).all(axis=2)
    assert np.array_equal(same, coloring.colors[:, None] == coloring.colors)


def test_the_layout_follows_distances_and_parts_twins():
    path = lay_out(9, np.array([(v, v + 1) for v in range(8)]))
    assert np.linalg.norm(path - path[0], axis=1) == pytest.approx(range(9), abs=0.2)
    star = lay_out(12, np.array([(0, v) for v in range(1, 9)]))
    assert np.sort(np.linalg.norm(star[:, None] - star, axis=2))[:, 1].min() > 0.3


def test_faults_in_a_coloring_are_drawn_and_told(cli, tmp_path):
    graph, colors = tmp_path / "graph.csv", tmp_path / "colors.json"
    graph.write_text("source,target\n$\\bad{$,東京\n東京,c\nc,東京\nc,c\n", encoding="utf-8")
    colors.write_text(json.dumps({"東京": 4, "c": 4, "elsewhere": 0}))
    result = cli("plot", graph, "--coloring", colors, "-o", tmp_path / "graph.svg")
    assert result.status == 0
    for told in ("'c' and '東京' share a color", "drawn hollow: 1", "'elsewhere'"):
        assert told in result.err
    assert "edges 2, colors 1, improper edges 1" in (tmp_path / "graph.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "flags", "title"),
    [
        ("XX\nZI\nZZ\n", ["--pauli", "commuting"], "vertices 3, edges 1"),
        ("p edge 1 0\n", [], "vertices 1, edges 0"),
        ("p edge 0 0\n", [], "vertices 0, edges 0"),
    ],
)
def test_generated_and_tiny_graphs_are_drawn(cli, tmp_path, content, flags, title):
    graph, colors, picture = tmp_path / "graph", tmp_path / "colors.tsv", tmp_path / "graph.svg"
    graph.write_text(content)
    cli("color", graph, *flags, "-o", colors)
    assert cli("plot", graph, *flags, "--coloring", colors, "-o", picture).status == 0
    assert title in picture.read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("path.txt --coloring colors.tsv -o out.png", "too large to draw, with more than 1,000 v"),
        ("dense.txt --coloring colors.tsv -o out.png", "more than 20,000 edges"),
        ("path.txt -o out.png", "add --coloring"),
        ("path.txt dense.txt -o out.png", "one report, or a graph"),
        ("plain.json -o out.jpg", ".png or .svg"),
        ("plain.json -o out.png", "no epochs, rounds or duel"),
        ("damaged.json -o out.png", "is damaged"),
        ("future.json -o out.png", "format version 99"),
        ("absent.json -o out.png", "absent.json"),
        ("kept.svg -o kept.svg", "also an input"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_edges(tmp_path / "path.txt", [(v, v + 1) for v in range(1000)])
    write_edges(tmp_path / "dense.txt", clique(201))
    plain = {"format_version": 1, "algorithm": "mine", "trace": []}
    (tmp_path / "plain.json").write_text(json.dumps(plain))
    (tmp_path / "damaged.json").write_text(
        json.dumps(plain | {"trace": [{"event": "round-ended"}]})
    )
    (tmp_path / "future.json").write_text(json.dumps(plain | {"format_version": 99}))
    (tmp_path / "kept.svg").write_text("kept")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = cli("plot", *arguments.split())
    assert (result.status, message in result.err) == (2, True), result.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_plotting_names_its_extra(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "streamcolor[plot]" in cli("plot", "report.json", "-o", tmp_path / "out.png").err


def test_the_readme_picture_can_be_made(tmp_path):
    runpy.run_path(str(ROOT / "docs" / "images" / "overview.py"))["main"](tmp_path / "out.png")
    assert imread(tmp_path / "out.png").shape == imread(ROOT / "docs/images/overview.png").shape
