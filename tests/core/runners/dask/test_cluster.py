"""Runs on a real cluster of two worker processes, on loopback."""

import time
import zipfile

import numpy as np
import pytest

import streamcolor
from dask_support import EDGES, cut, small_pieces
from servers import SECRETS, s3_server, web_server
from streamcolor import InputError, UsageError, hookimpl
from streamcolor._base.progress import Progress
from streamcolor._jobs import color_job
from support import degrees_of, random_graph, run_process, write_edges

pytest.importorskip("distributed")
dask_array = pytest.importorskip("dask.array")
dask_frame = pytest.importorskip("dask.dataframe")
pandas = pytest.importorskip("pandas")
pytestmark = pytest.mark.slow

LISTS = {v: range(v, v + 2 * d + 1, 2) for v, d in enumerate(degrees_of(300, EDGES)) if v % 7}
SHARED = ["vertices", "edges", "max_degree", "colors", "self_loops", "repeated_edges", "format"]


def assert_as_on_one_machine(client, source, local=None, **options):
    found = streamcolor.color(source, client=client, **options)
    for workers in (1, 3):
        expected = streamcolor.color(source if local is None else local, workers=workers, **options)
        assert list(found.to_dict().items()) == list(expected.to_dict().items())
    assert [found.report[name] for name in SHARED] == [expected.report[name] for name in SHARED]
    return found.report


@pytest.mark.parametrize("count", [1, 2, 9])
@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "greedy", "effort": 3},
        {"algorithm": "auto", "greedy_passes": 0},
        {"algorithm": "deterministic", "precolored": {3: 1}},
        {"algorithm": "list", "lists": LISTS},
    ],
    ids=lambda options: options["algorithm"],
)
def test_any_cut_gives_the_coloring_of_one_machine(client, tmp_path, options, count):
    report = assert_as_on_one_machine(
        client, cut(tmp_path, count, count), contracts=True, **options
    )
    assert (report["edge_store"], report["cluster"]["workers"]) == ("cluster", 2)
    assert report["contracts"]


def test_greedy_takes_several_passes_in_a_small_budget(client, tmp_path):
    edges = random_graph(2000, 300_000)
    shards = [write_edges(tmp_path / f"{index}.txt", edges[index::3]) for index in range(3)]
    report = assert_as_on_one_machine(client, shards, memory="1MB", contracts=True)
    assert report["passes"] > 1
    assert not report["holds_all_edges"]


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["10 9\n9 2\n", "2 007\n", "b 10\n"], {}),
        (["10 9\n", "-4 9\n", f"{10**30} 2\n"], {}),
        (["p edge 6 1\ne 1 2\n", "p edge 4 2\ne 2 3\ne 2 1\n"], {}),
        (["p edge 3 1\ne 1 2\nf 1 7 8\n", "p edge 3 1\ne 2 3\nf 3 4 5\n"], {"algorithm": "list"}),
        (["1 2\n", "2 3\n"], {"lists": {"alone": [4], 2: [7, 8, 9]}}),
        (["1 2\n", "2 3\n"], {"num_vertices": 6}),
        (["", ""], {}),
        (["4 4\n"], {"algorithm": "deterministic"}),
    ],
)
def test_vertices_are_those_of_one_reading(client, tmp_path, texts, options):
    for index, text in enumerate(texts):
        (tmp_path / f"{index}.txt").write_text(text)
    assert_as_on_one_machine(client, sorted(tmp_path.iterdir()), **options)


def test_one_file_is_cut_and_a_fault_in_it_has_its_true_line(client, tmp_path):
    path = write_edges(tmp_path / "g.txt", np.concatenate([EDGES, EDGES[::7, ::-1]]))
    with small_pieces():
        assert assert_as_on_one_machine(client, path)["cluster"]["shards"] > 10
        path.write_text(path.read_text() + "4\n1 2\n")
        line = len(EDGES) + len(EDGES[::7]) + 1
        with pytest.raises(InputError, match=rf"g\.txt, line {line}: expected two"):
            streamcolor.color(path, client=client)


def test_a_link_s_own_name_chooses_the_format(client, tmp_path):
    (tmp_path / "blob").write_text("1 2 3\n2 3 4\n")
    (tmp_path / "g.adjlist").symlink_to("blob")
    assert assert_as_on_one_machine(client, tmp_path / "g.adjlist")["edges"] == 4


def test_an_option_need_suit_only_some_of_several_files(client, tmp_path):
    (table := tmp_path / "a.csv").write_text("x,y\n1,2\n")
    (dimacs := tmp_path / "b.col").write_text("p edge 3 1\ne 2 3\n")
    assert assert_as_on_one_machine(client, [table, dimacs], header=True)["edges"] == 2
    with pytest.raises(UsageError, match="does not take header="):
        streamcolor.color(dimacs, header=True, client=client)


@pytest.mark.parametrize(
    "table",
    [
        pandas.DataFrame([[0, 1, 1], [1, 0, 1], [1, 1, 0], *([v, v + 1, 1] for v in range(2, 8))]),
        pandas.DataFrame(1 - np.eye(9, dtype=int), *[list("abcdefghi")] * 2),
        pandas.DataFrame({"w": 0.5, "target": range(1, 10)}).rename_axis("source"),
    ],
    ids=["square at first", "a matrix", "an end in the index"],
)
def test_the_columns_of_a_frame_are_chosen_once(client, table):
    frame = dask_frame.from_pandas(table, chunksize=3)
    assert frame.partitions[0].compute(scheduler="sync").shape[0] == 3
    assert_as_on_one_machine(client, frame, table)


def test_a_folder_of_parquet_parts_and_a_member_of_an_archive(client, tmp_path):
    table = pandas.DataFrame(EDGES[:400] % [5, 300], columns=["source", "target"])
    table.to_parquet(tmp_path / "table", partition_cols=["source"])
    assert assert_as_on_one_machine(client, tmp_path / "table")["edges"] > 100
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.writestr("a.txt", "1 2\n")
        archive.writestr("b.txt", "1 2\n2 3\n")
    assert assert_as_on_one_machine(client, tmp_path / "both.zip", member="b.txt")["edges"] == 2


@pytest.mark.parametrize("ranges", [True, False])
def test_workers_fetch_urls_and_keep_their_credentials_out_of_sight(client, tmp_path, ranges):
    shards = cut(tmp_path, 2)
    with web_server() as site, small_pieces():
        site.files = {f"t/{shard.name}": shard.read_bytes() for shard in shards}
        site.ranges = ranges
        report = assert_as_on_one_machine(client, site.signed("t/*.txt"), shards)
        assert (report["cluster"]["shards"] > 10) == ranges
        site.fault = "hangs up"
        with pytest.raises(InputError, match=r"t/\d\.txt: cannot read it") as caught:
            streamcolor.color(site.signed("t/*.txt"), client=client)
    said = repr([report, caught.value, client.get_worker_logs(), client.get_scheduler_logs()])
    assert not any(secret in said for secret in SECRETS)


def test_workers_read_s3_by_their_own_configuration(tmp_path, cli, monkeypatch):
    shards = cut(tmp_path, 2)
    monkeypatch.setenv("DASK_STREAMCOLOR__PIECE_SIZE", "16KB")
    with s3_server() as store:
        store.pipe({f"graphs/parts/{shard.name}": shard.read_bytes() for shard in shards})
        done = run_process("color", "s3://graphs/parts", "--scheduler", "local", "--workers", 1)
    assert (done.returncode, done.stdout) == (0, cli("color", *shards).out), done.stderr


def test_parquet_and_text_shards_mix(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pandas.DataFrame(EDGES[:4000], columns=["source", "target"]).to_parquet("a.parquet")
    write_edges(tmp_path / "b.txt", EDGES[3000:])
    assert_as_on_one_machine(client, ["a.parquet", "b.txt"])


@pytest.mark.parametrize("convert", [int, str, "v{}".format, lambda v: 1000 - 7 * v])
def test_a_dask_dataframe_is_colored_as_its_table(client, convert):
    table = pandas.DataFrame(EDGES, columns=["a", "b"]).map(convert).assign(weight=0.5)
    frame = dask_frame.from_pandas(table, npartitions=5)
    assert_as_on_one_machine(client, frame, table, columns=["a", "b"])


def test_a_dask_array_has_the_vertices_up_to_its_largest(client):
    edges = 2 * EDGES
    array = dask_array.from_array(edges, chunks=(1000, 1))
    assert assert_as_on_one_machine(client, array, edges)["vertices"] == 599
    assert assert_as_on_one_machine(client, array, edges, num_vertices=700)["vertices"] == 700
    with pytest.raises(InputError, match=r"partition \d: the array, row \d+: .* not below"):
        streamcolor.color(array, client=client, num_vertices=10)


def test_verify_runs_on_the_cluster(client, tmp_path):
    shards, colors = cut(tmp_path, 3), streamcolor.color(EDGES).to_dict()
    streamcolor.verify(shards, colors, client=client)
    u, v = EDGES[17].tolist()
    with pytest.raises(streamcolor.ImproperColoringError) as caught:
        streamcolor.verify(shards, colors | {u: 999, v: 999}, scheduler=client.scheduler.address)
    assert caught.value.edge == (u, v)


def test_an_error_on_a_worker_arrives_as_itself_and_frees_the_cluster(client, tmp_path):
    shards = cut(tmp_path, 3)
    shards[1].write_text("1 2\n2 3\n4\n")
    with pytest.raises(InputError, match=r"1\.txt, line 3"):
        streamcolor.color(shards, client=client)
    with pytest.raises(InputError, match=r"gone\.txt: there is no such file"):
        streamcolor.color([shards[0], tmp_path / "gone.txt"], client=client)
    streamcolor.color(shards[0], client=client)
    for _ in range(300):
        if not (held := [key for keys in client.has_what().values() for key in keys]):
            break
        time.sleep(0.1)
    assert (held, client.status) == ([], "running")


def test_a_plain_hook_algorithm_is_refused_by_name(client, tmp_path):
    class Plain:
        @hookimpl
        def on_edge(self, edges):
            pytest.fail("the edges came to one process")

        @hookimpl
        def on_query(self):
            return []

    with pytest.raises(UsageError, match="Plain cannot run on Dask"):
        streamcolor.color(cut(tmp_path, 2), Plain, client=client)


def test_the_report_counts_the_bytes_of_each_pass(client, tmp_path):
    edges = random_graph(50_000, 400_000)
    shards = [write_edges(tmp_path / f"{index}.txt", edges[index::2]) for index in range(2)]
    report = streamcolor.color(shards, "deterministic", client=client).report
    passes = report["cluster"]["passes"]
    assert len(passes) == report["passes"] + 2
    # The degrees go from one worker to the other, and on through the scheduler.
    assert passes[0]["bytes_back"] % (8 * report["vertices"]) == 0
    assert passes[0]["bytes_back"] >= 3 * 8 * report["vertices"]
    assert passes[1]["bytes_out"] // (3 * report["vertices"]) == 72


def test_a_checkpoint_resumes_on_the_cluster(client, tmp_path):
    class Stop(Progress):
        def start(self, title, total, unit):
            if title.startswith("Pass 4"):
                raise KeyboardInterrupt

    options = {"client": client, "checkpoint": tmp_path / "checkpoint"}
    with pytest.raises(KeyboardInterrupt):
        color_job(cut(tmp_path, 2), "deterministic", False, options, Stop())
    again = streamcolor.color(cut(tmp_path, 4), "deterministic", **options)
    assert again.report["resumed_passes"] == 3
    assert again.to_dict() == streamcolor.color(EDGES, "deterministic").to_dict()
