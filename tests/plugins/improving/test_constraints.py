"""Lists, barred colors, weights, capacities and few changes, alone and in combination."""

import itertools
import random
import re

import numpy as np
import pandas as pd
import pytest

import streamcolor
from streamcolor_plugins.improving import neighborhoods, workspace
from support import CORPUS, as_edges, events, needs_corpus, random_graph, write_edges

PALETTE = [1, 2, 3, 7, 10**12]


def drawn_problem(seed):
    """Sets of items, and a mix of options. Each constraint is there about half of the time."""
    draw = random.Random(seed)
    size = draw.randint(1, 6)
    sets = [[item] for item in range(size)]
    sets += [draw.sample(range(size), min(size, draw.choice([2, 2, 3]))) for _ in range(size)]

    def for_some(value, share=0.6):
        return {item: value() for item in range(size) if draw.random() < share}

    def some_colors(least=0):
        return draw.sample(PALETTE, draw.randint(least, 4))

    capacities = {color: draw.randint(0, 6) for color in some_colors(3)}
    options = {
        "colors": some_colors(2),
        "lists": for_some(lambda: some_colors(1), draw.choice([0.5, 1])),
        "barred": for_some(lambda: draw.sample([0, *PALETTE], draw.randint(0, 2))),
        "weights": for_some(lambda: draw.randint(0, 3)),
        "max_class_size": draw.choice([draw.randint(1, 6), capacities]),
        "precolored": for_some(lambda: draw.choice(PALETTE), 0.15),
        "start": for_some(lambda: draw.choice([0, *PALETTE]), 0.9),
        "balance": True,
        "effort": 20,
    }
    return size, sets, {name: value for name, value in options.items() if draw.random() < 0.45}


def valid_colorings(size, sets, options):
    """By brute force. Without a limit on colors, each item has a spare color of its own."""
    cap = options.get("max_class_size", 10**9)
    colors = set(options.get("colors", [*PALETTE, 0]))
    colors &= set(cap) if isinstance(cap, dict) else colors
    is_open = "colors" not in options and not isinstance(cap, dict)
    choices = []
    for item in range(size):
        own = colors | ({100 + item} if is_open else set())
        own &= set(options.get("lists", {}).get(item, own))
        own &= {options["precolored"][item]} if item in options.get("precolored", {}) else own
        choices.append(sorted(own - set(options.get("barred", {}).get(item, []))))
    return (c for c in itertools.product(*choices) if keeps_sets_and_loads(c, sets, options))


def keeps_sets_and_loads(colors, sets, options):
    if any(len({colors[item] for item in members}) < len(members) for members in sets):
        return False
    cap, loads = options.get("max_class_size", 10**9), dict.fromkeys(colors, 0)
    for item, color in enumerate(colors):
        loads[color] += options.get("weights", {}).get(item, 1)
    return all(load <= (cap[c] if isinstance(cap, dict) else cap) for c, load in loads.items())


def assert_valid(colors, sets, options):
    assert keeps_sets_and_loads(colors, sets, options)
    for item, color in enumerate(colors):
        assert color in options.get("colors", [color])
        assert color in options.get("lists", {}).get(item, [color])
        assert color not in options.get("barred", {}).get(item, [])
        assert color == options.get("precolored", {}).get(item, color)


def changes(colors, options):
    return sum(colors[item] != color for item, color in options["start"].items())


@pytest.mark.parametrize("form", ["edges", "sets", "large sets"])
def test_every_mix_of_constraints_agrees_with_brute_force(form, monkeypatch):
    if form == "large sets":
        monkeypatch.setattr(neighborhoods, "_CHEAP_WALK", 0)
        monkeypatch.setattr(neighborhoods, "_WALK_FOR_A_MEMBERSHIP", 0)
        monkeypatch.setattr(workspace, "_FEW_EDGES", 0)
        monkeypatch.setattr(workspace, "_EDGES_FOR_A_MEMBERSHIP", 0)
    outcomes = dict.fromkeys(["valid", "searched", "impossible", "not found", "refused"], 0)
    for seed in range(len(form) * 1000, len(form) * 1000 + 250):
        size, sets, options = drawn_problem(seed)
        source, reading = sets, {"format": "sets"}
        if form == "edges":
            pairs = [pair for members in sets for pair in itertools.combinations(members, 2)]
            source, reading = as_edges(pairs), {"num_vertices": size}
        if next(valid_colorings(size, sets, options), None) is None:
            with pytest.raises(streamcolor.StreamColorError) as caught:
                streamcolor.color(source, **reading, **options)
            kind = "impossible" if "impossible" in str(caught.value) else "not found"
            outcomes[kind if caught.type is streamcolor.AlgorithmError else "refused"] += 1
            continue
        coloring = streamcolor.color(source, contracts=True, **reading, **options)
        colors = coloring.colors.tolist()
        assert_valid(colors, sets, options)
        outcomes["valid"] += 1
        outcomes["searched"] += bool(events(coloring.report, "search-succeeded"))
        if "start" in options:
            assert coloring.report["changed"] == changes(colors, options)
        if {"start", "colors"} <= set(options) and "balance" not in options:
            fewest = min(changes(one, options) for one in valid_colorings(size, sets, options))
            assert changes(colors, options) == fewest, seed
    assert min(outcomes.values()) > 0, outcomes


def test_verify_agrees_with_the_definitions_and_lists_every_violation(tmp_path):
    broken = set()
    for seed in range(150):
        size, sets, options = drawn_problem(seed)
        given = {k: v for k, v in options.items() if k not in ("start", "balance", "effort")}
        colors = random.Random(seed).choices(PALETTE, k=size)
        try:
            assert_valid(colors, sets, given)
            is_valid = True
        except (AssertionError, KeyError):
            is_valid = False
        try:
            streamcolor.verify(sets, colors, format="sets", violations=tmp_path / "v.tsv", **given)
            assert is_valid
        except streamcolor.ImproperColoringError:
            assert not is_valid
        except streamcolor.UsageError:
            continue
        header, *rows = (row.split("\t") for row in (tmp_path / "v.tsv").read_text().splitlines())
        assert header == ["constraint", "vertex", "other", "color", "cause"]
        assert bool(rows) != is_valid
        pairs = {pair for one in sets for pair in itertools.combinations(sorted(one), 2)}
        clashes = sorted((u, v) for u, v in pairs if colors[u] == colors[v])
        assert [(int(row[1]), int(row[2])) for row in rows if row[0] == "edge"] == clashes
        broken |= {row[0] for row in rows}
    assert broken == {"edge", "list", "barred", "colors", "precolored", "capacity"}


def test_violations_beyond_the_budget_are_listed_in_several_passes(tmp_path):
    edges, path = random_graph(500, 20_000), tmp_path / "violations.csv"
    with pytest.raises(streamcolor.ImproperColoringError):
        streamcolor.verify(edges, [0] * 499 + [1], violations=path, memory="200KB")
    assert len(path.read_text().splitlines()) == 1 + (edges != 499).all(axis=1).sum()


TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]


@pytest.mark.parametrize(
    ("options", "evidence"),
    [
        ({"colors": [4, 5]}, "3 vertices form a clique"),
        ({"lists": {"a": [1, 2], "b": [1, 2], "c": [2, 1]}}, "may take number only 2"),
        ({"colors": "1-3", "barred": {"d": [1, 2, 3]}}, "vertex 'd' has no color"),
        ({"weights": {"d": 9}, "max_class_size": 8}, "vertex 'd', of weight 9, has no color"),
        ({"max_class_size": {1: 1, 2: 1, 3: 1}}, "4 vertices, and the colors have room for 3"),
    ],
)
def test_impossible_is_said_on_evidence(options, evidence):
    with pytest.raises(streamcolor.AlgorithmError, match=f"impossible.*{evidence}") as caught:
        streamcolor.color(TRIANGLE, **options)
    assert caught.value.unplaced
    assert all(repr(label) in str(caught.value) for label in caught.value.unplaced)


def test_a_failure_without_evidence_names_the_vertices_and_writes_nothing(cli, tmp_path):
    cycle = write_edges(tmp_path / "cycle.txt", as_edges((v, (v + 1) % 7) for v in range(7)))
    result = cli("color", cycle, "--colors", "1,2", "-o", tmp_path / "out.tsv")
    assert result.status == 1
    assert "1 vertex found no place" in result.err
    assert "impossible" not in result.err
    assert not (tmp_path / "out.tsv").exists()


def test_a_false_clique_is_no_evidence():
    class Liar(streamcolor.FoldAlgorithm):
        keeps_constraints = True
        clique, unplaced = np.array([0, 1, 3]), np.array([3])

        def passes(self, graph, run):
            yield from ()

    with pytest.raises(streamcolor.AlgorithmError, match="given as a clique are none"):
        streamcolor.color(TRIANGLE, Liar, colors=[1, 2])


def test_long_lists_go_to_the_list_algorithm_and_short_ones_do_not():
    lists = {"a": [1, 2, 3], "b": [1, 2, 3], "c": [1, 2, 3, 4]}
    assert streamcolor.color(TRIANGLE, lists=lists).report["algorithm"] == "list"
    short = streamcolor.color(TRIANGLE, lists=lists | {"c": [1]})
    assert short.report["algorithm"] == "greedy"
    assert short.to_dict() == {"a": 2, "b": 3, "c": 1, "d": 0}
    with pytest.raises(streamcolor.InputError, match="too short: 1"):
        streamcolor.color(TRIANGLE, "list", lists=lists | {"c": [1]})


@pytest.mark.parametrize("name", ["colors", "barred", "weights", "max_class_size"])
def test_a_constraint_is_refused_by_name_or_left_to_a_plugin_that_has_the_option(name):
    with pytest.raises(streamcolor.UsageError, match=f"deterministic does not take .*{name}"):
        streamcolor.color(TRIANGLE, "deterministic", **{name: 3})
    seen = {}

    def own(**options):
        seen.update(options)
        return streamcolor.load_plugin("algorithms", "deterministic")

    streamcolor.color(TRIANGLE, own, **{name: 1})
    assert seen == {name: 1}


def test_files_of_constraints_are_read_as_people_save_them(cli, tmp_path):
    files = {
        "graph.csv": "source,target\nRoom A,b\nb,c\n",
        "weights.csv": "\ufeffexam;students\r\nRoom A;30\r\nb;5\r\n",
        "seats.json": '{"1": 10, "2": 30, "3": 6}',
        "barred.txt": "exam\tslots\nc\t2, 3\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    graph, weights, seats, barred = (tmp_path / name for name in files)
    given = ["--weights", weights, "--max-class-size", seats, "--barred", barred]
    result = cli("color", graph, *given, "-o", tmp_path / "plan.tsv")
    assert (tmp_path / "plan.tsv").read_text().split("\n")[-4:-1] == ["Room A\t2", "b\t3", "c\t1"]
    assert cli("verify", graph, *given, "--coloring", tmp_path / "plan.tsv").status == 0
    weights.write_text("Room A,30\nb,many\n")
    result = cli("color", graph, *given)
    assert result.status == 2
    assert "weights.csv, line 2: the weight of vertex 'b' is 'many'" in result.err


def test_a_repair_prefers_colors_in_use_and_may_replace_its_start(cli, tmp_path):
    graph, plan = tmp_path / "graph.txt", tmp_path / "plan.tsv"
    graph.write_text("1 2\n2 3\n3 1\n3 4\n")
    plan.write_text("1\t1\n2\t2\n3\t2\n")
    assert cli("color", graph, "--start", plan, "--colors", "1-2", "-o", plan).status == 1
    assert plan.read_text() == "1\t1\n2\t2\n3\t2\n"
    assert cli("color", graph, "--start", plan, "-o", plan).status == 0
    assert plan.read_text().split()[-7::2] == ["1", "3", "2", "1"]
    assert cli("color", graph, "--start", plan, "--report", plan, "-o", "-").status == 2


def test_a_valid_capped_start_stays():
    edges = random_graph(2000, 12_000)
    capped = streamcolor.color(edges, max_class_size=100)
    again = streamcolor.color(edges, start=capped, max_class_size=100, effort=1)
    assert again.report["changed"] == 0


def test_a_goal_below_the_clique_still_gets_the_best_coloring():
    edges = np.concatenate([random_graph(150, 2900), list(itertools.combinations(range(12), 2))])
    with pytest.raises(streamcolor.AlgorithmError, match="best coloring has 12 colors"):
        streamcolor.color(edges, max_colors=11)
    assert streamcolor.color(edges).num_colors > 12


def tight_lists(size, edges, seed=0):
    """Short lists around a planted coloring with 8 colors, and the edges that it keeps."""
    draw = np.random.default_rng(seed)
    planted = draw.integers(8, size=size)
    lists = {v: [planted[v], *draw.integers(8, size=5)] for v in range(size)}
    return edges[planted[edges[:, 0]] != planted[edges[:, 1]]], lists


def test_beyond_the_budget_first_fit_keeps_the_constraints_by_passes():
    edges = random_graph(1200, 40_000)
    weights = {v: v % 5 for v in range(1200)}
    options = {"barred": {v: [v % 7] for v in range(1200)}, "weights": weights}
    roomy, tight = (
        streamcolor.color(edges, max_class_size=90, balance=False, memory=memory, **options)
        for memory in (None, "450KB")
    )
    assert np.array_equal(roomy.colors, tight.colors)
    assert tight.report["passes"] > roomy.report["passes"]
    assert not tight.report["holds_all_edges"]


def test_beyond_the_budget_the_core_is_searched_or_a_budget_is_named():
    core, lists = tight_lists(150, random_graph(150, 1100))
    edges = np.concatenate([core, 150 + random_graph(3000, 150_000)])
    found = streamcolor.color(edges, lists=lists, memory="1200KB")
    assert events(found.report, "search-succeeded")[0]["core_vertices"] <= 150
    assert not found.report["holds_all_edges"]
    options = {"lists": lists, "max_class_size": 500}
    with pytest.raises(streamcolor.AlgorithmError, match="did not fit") as caught:
        streamcolor.color(edges, memory="1200KB", **options)
    streamcolor.color(edges, memory=re.search(r'memory="(\w+)"', str(caught.value))[1], **options)


def test_large_sets_are_repaired_capped_and_balanced_without_their_edges():
    size = 30_000
    sets = [range(size), range(size, size + size // 2), range(size + size // 2, 2 * size)]
    sets = [list(members) for members in sets]
    for options in (
        {"balance": True},
        {"max_class_size": 2},
        {"start": np.arange(2 * size) % (size // 2)},
        {"barred": {0: [0]}, "max_class_size": 2, "weights": {1: 1}},
    ):
        report = streamcolor.color(sets, format="sets", **options).report
        assert (report["passes"], report["colors"]) == (0, size)
        assert "start" in options or set(report["class_sizes"]) == {2}


def test_a_limit_on_colors_changes_few_vertices():
    edges = random_graph(400, 6000)
    start = streamcolor.color(edges)
    options = {"start": start, "max_colors": start.num_colors - 1}
    repaired = streamcolor.color(edges, **options)
    assert repaired.report["changed"] <= 3 * min(start.report["class_sizes"]) + 3
    assert events(repaired.report, "search-succeeded")


@needs_corpus
def test_a_timetable_reaches_the_bound_by_seats():
    options = {"weights": "memberships", "max_class_size": 300, "colors": "1-36", "effort": 50}
    barred = CORPUS / "carter" / "yor-f-83.barred"
    plan = streamcolor.color(barred.with_suffix(".stu"), format="sets", barred=barred, **options)
    assert sorted(set(plan.colors)) == list(range(1, 22))
    assert max(plan.report["class_weights"]) <= 300
    assert plan.report["effort"] < 50


@pytest.mark.parametrize("memory", [None, "2MB"])
def test_barred_colors_may_have_a_row_each(tmp_path, memory):
    """Each vertex is barred from all colors but one, in rows that are shuffled and repeated."""
    left = {vertex: vertex % 7 for vertex in range(2000)}
    rows = [f"{v},{color}\n" for v in left for color in range(7) if color != left[v]] * 2
    random.Random(0).shuffle(rows)
    (path := tmp_path / "barred.csv").write_text("Exam,Slot\n" + "".join(rows))
    edges = list(itertools.pairwise(left))
    assert streamcolor.color(edges, barred=path, colors="0-6", memory=memory).to_dict() == left


def test_the_summary_of_a_repair_counts_the_changes(cli, tmp_path):
    (start := tmp_path / "start.tsv").write_text("1 0\n2 0\n3 1\n")
    assert "1 vertex changed color." in cli("color", "-", "--start", start, stdin="1 2\n1 3\n").err


def test_capacities_may_be_a_data_frame():
    seats = pd.DataFrame({"slot": [5, 6], "seats": [1, 2]})
    assert streamcolor.color([(0, 1), (1, 2)], max_class_size=seats).colors.tolist() == [6, 5, 6]


def test_colors_that_first_fit_left_empty_are_opened_to_save_others():
    edges = random_graph(120, 300)
    edges = edges[edges[:, 0] % 4 != edges[:, 1] % 4]
    random = np.random.default_rng(0)
    for constraint in (
        {"max_class_size": {room: 10 if room < 12 else 40 for room in range(16)}},
        {"lists": {v: [int(random.integers(20)), 100 + v % 4] for v in range(120)}},
        {"barred": {v: random.permutation(8)[:4] for v in range(120)}, "colors": range(12)},
    ):
        assert streamcolor.color(edges, num_vertices=120, max_colors=4, **constraint).num_colors < 5


def test_a_repair_that_lacks_the_room_does_not_start_afresh(caplog):
    edges = random_graph(20_000, 150_000)
    edges = edges[edges[:, 0] % 8 != edges[:, 1] % 8]
    start = [(v + (v % 100 == 0)) % 8 for v in range(20_000)]
    options = {"num_vertices": 20_000, "start": start}
    with pytest.raises(streamcolor.AlgorithmError, match="would do") as raised:
        streamcolor.color(edges, colors="0-7", memory="3MB", **options)
    advised = str(raised.value).split('"')[-2]
    assert streamcolor.color(edges, colors="0-7", memory=advised, **options).report["changed"] < 250
    streamcolor.color(edges, max_colors=8, memory="3MB", **options)
    assert "so many vertices may change. memory=" in caplog.text


def test_a_class_that_is_too_heavy_loses_one_heavy_vertex_and_not_many_light_ones():
    options = {"weights": {0: 50}, "start": [0] * 100 + [1], "max_class_size": 100}
    assert streamcolor.color([(99, 100)], num_vertices=101, **options).report["changed"] == 1
