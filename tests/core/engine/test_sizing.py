"""One refusal names a budget that works, and that is not far above the least that does."""

import gc
import io
import os
import re
import subprocess
import sys
import tracemalloc
import weakref
import zipfile

import numpy as np
import pytest

import streamcolor
from streamcolor import UsageError
from streamcolor._base.budget import parse_size
from streamcolor._labels.sequences import ObjectLabels
from streamcolor._labels.table import LabelTable
from support import COMMAND, needs_linux, write_edges


def path_on(count, step=1):
    return np.column_stack([np.arange(count - 1), np.arange(1, count)]) * step


def labelled(file, count, width):
    names = [f"v{number}".ljust(width, "x") for number in range(count)]
    file.write_text("source,target\n" + "".join(map("{},{}\n".format, names, names[1:])))
    return file


def with_lists(folder, count):
    lists = folder / "lists.txt"
    lists.write_text(
        "".join(f"{v} {' '.join(map(str, range(v % 7, v % 7 + 12)))}\n" for v in range(count))
    )
    return write_edges(folder / "g.txt", path_on(count)), {"lists": lists}


def declared(folder, count):
    (file := folder / "g.col").write_text(f"p edge {count} 1\ne 1 2\n")
    return file, {}


CASES = {
    "many vertices": lambda f, k: (write_edges(f / "g.txt", path_on(300_000 * k)), {}),
    "an array": lambda f, k: (path_on(300_000 * k), {}),
    "ids with gaps": lambda f, k: (write_edges(f / "g.txt", path_on(100_000 * k, 7)), {}),
    "huge ids": lambda f, k: (write_edges(f / "g.txt", path_on(100_000 * k, 10**9)), {}),
    "declared vertices": lambda f, k: declared(f, 300_000 * k),
    "long labels": lambda f, k: (labelled(f / "g.csv", 5000 * k, 1000), {}),
    "short labels": lambda f, k: (labelled(f / "g.csv", 100_000 * k, 8), {}),
    "lists": lambda f, k: with_lists(f, 30_000 * k),
    "deterministic": lambda f, k: (path_on(300_000 * k), {"algorithm": "deterministic"}),
    "no spool": lambda f, k: (labelled(f / "g.csv", 50_000 * k, 30), {"spool": False}),
    "python objects": lambda f, k: ([((v,), (v + 1,)) for v in range(20_000 * k)], {}),
    "a function of objects": lambda f, k: (lambda: [((v,), v) for v in range(20_000 * k)], {}),
    "a function of huge ids": lambda f, k: (lambda: [path_on(100_000 * k, 10**9)], {}),
}


def advice(source, options, memory):
    with pytest.raises(UsageError, match="too small") as caught:
        streamcolor.color(source, memory=memory, **options)
    return parse_size(re.search(r'memory="(\w+)" would do', str(caught.value))[1])


@pytest.mark.parametrize("case", CASES)
def test_one_refusal_names_a_size_that_works_and_is_near_the_least(tmp_path, case):
    source, options = CASES[case](tmp_path, 1)
    enough = advice(source, options, "1MB")
    assert streamcolor.color(source, memory=enough, **options).report["verified"]
    advice(source, options, int(enough / 1.5))


def test_the_advice_is_called_an_estimate_where_the_input_cannot_be_read_again(tmp_path):
    file = io.BytesIO(labelled(tmp_path / "g.csv", 5000, 1000).read_bytes())
    with pytest.raises(UsageError, match=r"Try memory=\S+, which is an estimate"):
        streamcolor.color(file, memory="1MB")


def test_the_advice_for_a_long_line_covers_the_whole_line(tmp_path):
    (file := tmp_path / "g.adjlist").write_text("0 " + " ".join(["1 2 3"] * 200_000) + "\n")
    with pytest.raises(streamcolor.StreamColorError, match=r"line 1: .* a line of 2MB") as caught:
        streamcolor.color(file, memory="1MB")
    enough = re.search(r"takes at least (\w+)", str(caught.value))[1]
    assert streamcolor.color(file, memory=enough).num_colors == 2


def test_a_declared_count_beyond_the_machine_takes_no_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("streamcolor._base.budget.physical_memory", lambda: 32 << 30)
    file, _ = declared(tmp_path, 2_000_000_000)
    streamcolor.color([(0, 1)])
    tracemalloc.start()
    with pytest.raises(UsageError, match="2,000,000,000 vertices"):
        streamcolor.color(file, memory="64MB")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64 << 20
    with pytest.raises(UsageError, match="this machine has"):
        streamcolor.color(file)


def test_looking_up_python_objects_takes_the_memory_that_is_counted():
    labels = ObjectLabels([(number, "x") for number in range(50_000)] + [-1, -2])
    tracemalloc.start()
    found = labels.find([(7, "x"), "(9, 'x')", "absent", [], -2, "-1", ([],)])
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert found.tolist() == [7, 9, -1, -1, 50_001, 50_000, -1]
    assert 8 * len(labels) < held < labels.nbytes


def _frame(file):
    return pytest.importorskip("pandas").read_csv(file)


def _packed(file):
    with zipfile.ZipFile(file.with_suffix(".zip"), "w") as archive:
        archive.write(file, file.name)
    return archive.filename


def _parquet(file):
    _frame(file).to_parquet(file.with_suffix(".parquet"))
    return file.with_suffix(".parquet")


READ_ONCE = {
    "a file": lambda file: (file, {}),
    "shards": lambda file: ([file, file], {}),
    "a file object": lambda file: (io.BytesIO(file.read_bytes()), {}),
    "an archive": lambda file: (_packed(file), {}),
    "parquet": lambda file: (_parquet(file), {}),
    "lists": lambda file: (file, {"lists": {"v0xxxxxx": [3, 4]}}),
    "distance 2": lambda file: (file, {"distance": 2}),
    "sets": lambda file: (file, {"format": "sets"}),
    "a frame": lambda file: (_frame(file), {}),
    "pairs": lambda file: (_frame(file).to_numpy().tolist(), {}),
}


@pytest.mark.parametrize("case", READ_ONCE)
def test_the_label_table_is_freed_before_the_passes_without_the_collector(
    tmp_path, monkeypatch, case
):
    source, options = READ_ONCE[case](labelled(tmp_path / "g.csv", 100, 8))
    tables, alive, create = [], [], LabelTable.__init__

    def watched(table, budget):
        tables.append(weakref.ref(table))
        create(table, budget)

    class Counter:
        @streamcolor.hookimpl
        def on_pass_start(self):
            alive.extend(table() is not None for table in tables)

    monkeypatch.setattr(LabelTable, "__init__", watched)
    # Compiling leaves cycles of its own, which hold on to the frames that called it.
    streamcolor.color(tmp_path / "g.csv", **options)
    tables.clear()
    gc.disable()
    try:
        streamcolor.color(source, observers=[Counter()], **options)
    finally:
        gc.enable()
    assert set(alive) == {False}


def test_the_labels_kept_to_call_a_function_again_come_out_of_the_algorithms_share():
    pairs, shares = [(f"v{number}", f"v{number + 1}") for number in range(20_000)], []

    class Share:
        @streamcolor.hookimpl
        def on_pass_start(self, run):
            shares.append(run.memory)

    for source in (pairs, lambda: pairs):
        streamcolor.color(source, memory="32MB", observers=[Share()])
    assert shares[0] - shares[-1] > sys.getsizeof(dict(pairs))


def test_long_labels_are_searched_for_lookalikes_within_the_budget(tmp_path, caplog):
    # A ligature keeps each label from being in normal form, and a face makes Python's text wide.
    names = [f"\ufb01{number}\U0001f600".ljust(5000, "x") for number in range(4000)]
    names.append(names[-1].replace("\ufb01", "fi"))
    lines = "".join(map("{},{}\n".format, names, names[1:]))
    (file := tmp_path / "g.csv").write_text("source,target\n" + lines, encoding="utf-8")
    enough = advice(file, {}, "8MB")
    streamcolor.color(file, memory=enough)
    tracemalloc.start()
    streamcolor.color(file, memory=enough)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "look alike" in caplog.text
    assert peak <= enough


@pytest.mark.parametrize("beyond", [3, 2**20])
def test_an_array_that_grows_a_vertex_between_passes_never_reaches_a_kernel(beyond):
    edges, seen = np.array([[0, 1], [1, 2]]), []

    class Meddler:
        @streamcolor.hookimpl
        def on_pass_start(self):
            edges[0, 0] = beyond

        @streamcolor.hookimpl
        def on_edge(self, edges):
            seen.append(edges.max())

    with pytest.raises(streamcolor.InputError, match="changed between passes"):
        streamcolor.color(edges, spool=False, observers=[Meddler()])
    assert seen == []


def peak_of(*arguments):
    """The peak resident bytes of a command, and what it said. A small parent lends it none."""
    launcher = (
        "import os, sys; child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ); "
        "print(os.wait4(child, 0)[2].ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", launcher, *COMMAND, "color", *map(str, arguments)]
    done = subprocess.run([*command, "-o", os.devnull], capture_output=True, text=True)
    return int(done.stdout) << 10, done.stderr


@pytest.mark.slow
@needs_linux
@pytest.mark.parametrize("case", ["many vertices", "long labels", "short labels", "lists"])
def test_a_refusal_and_the_advised_run_keep_to_their_budgets(tmp_path, case):
    fixed = 135 << 20
    source, options = CASES[case](tmp_path, 10)
    flags = [source, *(word for name, value in options.items() for word in (f"--{name}", value))]
    # The first of each pair of runs compiles.
    refused, message = [peak_of(*flags, "--memory", "16MB") for _ in range(2)][-1]
    enough = re.search(r"--memory (\w+) would do", message)[1]
    peak, message = [peak_of(*flags, "--memory", enough) for _ in range(2)][-1]
    assert "Verified" in message
    assert refused <= fixed + (16 << 20)
    assert peak <= fixed + parse_size(enough)
