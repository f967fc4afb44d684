"""URLs, folders and patterns on one machine."""

import gzip
import io
import sys
import traceback
import zipfile
from pathlib import Path

import numpy as np
import pytest

import streamcolor
from servers import SECRETS, s3_server, web_server
from streamcolor import InputError, StreamColorError, UsageError
from streamcolor._base.progress import Progress
from streamcolor._jobs import color_job
from streamcolor._text.folders import raw_files
from streamcolor._text.urls import Url, is_url, shown
from support import random_graph

EDGES = random_graph(3000, 40_000)


def text_of(edges):
    return "".join(f"{u} {v}\n" for u, v in edges.tolist()).encode()


TEXT = text_of(EDGES)


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setattr("streamcolor._text.remote.store._PAUSES", (0, 0))
    with web_server() as site:
        site.files["g.txt"] = TEXT
        yield site


def assert_is_the_graph(source, **options):
    found = streamcolor.color(source, **options)
    assert found.report["edges"] == len(EDGES)
    assert found.to_dict() == streamcolor.color(io.BytesIO(TEXT)).to_dict()


def parquet_of(edges):
    arrow, parquet = map(pytest.importorskip, ["pyarrow", "pyarrow.parquet"])
    parquet.write_table(
        arrow.table({"u": edges[:, 0], "v": edges[:, 1]}), file := io.BytesIO(), 9999
    )
    return file.getvalue()


def zip_of(edges):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("g.txt", text_of(edges))
    return file.getvalue()


@pytest.mark.parametrize("ranges", [True, False])
@pytest.mark.parametrize("pack", [text_of, parquet_of, zip_of, lambda e: gzip.compress(text_of(e))])
def test_a_file_on_a_web_server_is_read(site, pack, ranges):
    site.files["my graph"], site.ranges = pack(EDGES), ranges
    assert_is_the_graph(site.signed("my%20graph"))


def test_a_url_can_be_read_again_for_each_pass_and_may_be_empty(site):
    site.files["empty"] = b""
    assert_is_the_graph([f"{site.url}/g.txt", f"{site.url}/empty"], spool=False)


def test_the_ending_before_the_query_chooses_the_format(site):
    site.files["g.adjlist"] = b"1 2\n3 4\n"
    assert streamcolor.color(site.signed("g.adjlist")).report["format"] == "adjlist"


@pytest.mark.parametrize("name", ["t", "t/", "t/*/part-*", "t/**/*.txt", "t/y=[01]", "t/**"])
def test_folders_and_patterns_are_listed_from_the_index_page(site, name):
    for part in range(4):
        site.files[f"t/y={part % 2}/part-{part}.txt"] = text_of(EDGES[part::4])
    site.files["t/_SUCCESS"] = site.files["t/y=0/.part-0.txt.crc"] = b"9998 9999\n"
    site.links = ["/g.txt", "../../g.txt", "%2e%2e/g.txt", f"{site.url}/g.txt"]
    assert_is_the_graph(site.signed(name))
    assert "g.txt" not in site.requests


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"fault": "hangs up"}, "the download was cut short"),
        ({"fault": "hangs up", "ranges": False}, "the download was cut short"),
        ({"part": lambda start, stop: (start, 9)}, "0 bytes came where .* were asked for"),
        ({"part": lambda start, stop: (start + 1, stop)}, "another part than was asked for"),
        ({"fault": "chunks and hangs up", "ranges": False}, "the download was cut short"),
        ({"status": 416}, "the server answers 416"),
        ({"fault": "no length", "ranges": False}, "does not say where the file ends"),
        ({"status": 503}, "the server answers 503 Service Unavailable"),
        ({"files": {}}, "there is no such file"),
    ],
)
def test_a_read_that_fails_is_an_error_without_the_credentials(site, settings, expected):
    vars(site).update(settings)
    url = site.signed("g.txt")
    with pytest.raises(InputError, match=f"^{site.url}/g.txt: .*{expected}") as caught:
        streamcolor.color(url)
    shown_to_user = "".join(traceback.format_exception(caught.value))
    assert not any(secret in shown_to_user for secret in SECRETS)


@pytest.mark.parametrize("ranges", [True, False])
def test_a_file_that_is_replaced_meanwhile_is_an_error(site, ranges):
    site.ranges = ranges
    site.before = lambda count: count == 3 and site.files.update({"g.txt": text_of(EDGES[::-1])})
    with pytest.raises(InputError, match="changed while it was being read"):
        streamcolor.color(f"{site.url}/g.txt")


def test_credentials_reach_no_message_report_or_checkpoint(site, tmp_path, cli):
    class Stop(Progress):
        def start(self, title, total, unit):
            if title.startswith("Pass 3"):
                raise KeyboardInterrupt

    site.files |= {"g.txt": TEXT + b"5 5\n", "kept.tsv": b"7\t3\n", "bad.tsv": b"nobody\t1\n"}
    site.files["order.txt"] = "".join(f"{v}\n" for v in np.unique(EDGES)).encode()
    graph, kept = site.signed("g.txt"), site.signed("kept.tsv")
    options = {"checkpoint": tmp_path / "saved", "precolored": kept}
    with pytest.raises(KeyboardInterrupt):
        color_job(graph, "deterministic", False, options, Stop())
    said = [path.read_bytes().decode("latin-1") for path in (tmp_path / "saved").iterdir()]
    # The same file under another name is the same input.
    site.files["moved.txt"] = site.files["g.txt"]
    again = streamcolor.color(site.signed("moved.txt"), "deterministic", **options)
    assert (again.report["resumed_passes"], again.to_dict()[7]) == (2, 3)
    output = ["-o", tmp_path / "colors.tsv", "--report", "-"]
    for status, arguments in [
        (0, ["color", graph, "--precolored", kept, *output]),
        (0, ["color", graph, "--order", site.signed("order.txt"), *output]),
        (2, ["color", graph, "--precolored", site.signed("bad.tsv")]),
        (2, ["color", graph, "--lists", site.signed("gone.txt")]),
        (2, ["color", graph, "--order", site.signed("gone.txt")]),
        (2, ["color", graph, "--start", site.signed("gone.txt")]),
        (2, ["color", graph, "--pauli", "commuting"]),
        (2, ["color", graph, "-o", site.signed("colors.tsv")]),
        (2, ["color", site.signed("no/*.txt")]),
        (1, ["verify", graph, "--coloring", kept]),
    ]:
        done = cli(*arguments)
        assert done.status == status, done.err
        said += [done.out, done.err]
    assert f"{site.url}/g.txt: dropped 1 self-loop" in "".join(said)
    assert [text for text in said if any(secret in text for secret in SECRETS)] == []


def test_only_a_name_that_the_user_gave_is_fetched(site, tmp_path):
    url = f"{site.url}/g.txt"
    (graph := tmp_path / "links.txt").write_text(f"{url} {url}2\n")
    (order := tmp_path / "order.txt").write_text(f"{url}2\n{url}\n")
    assert streamcolor.color(graph, order=order).to_dict() == {url: 1, url + "2": 0}
    assert len(streamcolor.color([(url, url + "2")], precolored={url: 4}).to_dict()) == 2
    for name in Path(site.signed("g.txt")), f"zip://g.txt::{url}", f"simplecache::{url}":
        with pytest.raises(StreamColorError, match=r"as a string|leads to other URLs") as caught:
            streamcolor.color(name)
        assert "hunter2" not in str(caught.value)
    assert site.requests == []


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("https://me:pw@host:8/a/b.csv?sig=1#x", "https://host:8/a/b.csv"),
        ("https://host/@scope/b.csv", "https://host/@scope/b.csv"),
        ("https://me:p/w?d@host/b?token", "https://host/b"),
        ("s3://key:a/b+c@bucket/part-?.csv", "s3://bucket/part-?.csv"),
        ("abfs://box/b.csv?sv=2&sig=3", "abfs://box/b.csv"),
        ("zip://a::https://me:pw@host/b.zip?sig=1", "zip://host/b.zip"),
        (Path("https://me:pw@host/b?sig=1"), "https://host/b"),
        ("a@b?c=d", "a@b?c=d"),
    ],
)
def test_a_name_is_shown_without_credentials(url, expected):
    assert shown(url) == expected
    assert not is_url(url) or Url.of(url).whole == url


def test_a_message_of_a_library_is_scrubbed():
    url = Url.of("ftp://me:top%21secret@host/g?sig=abcdef")
    message = "no top!secret at 'https://you:other@there/x?key=value' for abcdef"
    assert url.scrub(message) == "no ... at 'https://there/x for ..."


@pytest.mark.parametrize(
    ("missing", "scheme", "expected"),
    [
        ("gcsfs", "gs", "pip install gcsfs"),
        ("fsspec", "http", r"streamcolor\[remote\]"),
        ("gcsfs", "nothing", "no kind of store is known as nothing://"),
    ],
)
def test_a_store_that_is_not_installed_is_named(site, monkeypatch, missing, scheme, expected):
    monkeypatch.setitem(sys.modules, missing, None)
    with pytest.raises(UsageError, match=expected):
        streamcolor.color(site.url.replace("http", scheme) + "/g.txt")


@pytest.mark.slow
def test_files_folders_and_patterns_on_s3():
    with s3_server() as store:
        store.pipe("graphs/odd[1].txt", TEXT)
        for part in range(3):
            store.pipe(f"graphs/t/part-{part}.parquet", parquet_of(EDGES[part::3]))
        store.pipe("graphs/t/_SUCCESS", b"")
        for name in "odd[1].txt", "t", "t/", "t/part-?.parquet", "**/*.parquet":
            assert_is_the_graph(f"s3://graphs/{name}")
        for name, expected in [
            ("graphs/gone.txt", "there is no such file"),
            ("graphs/t/*.csv", "no file matches"),
            ("key:hunter2@graphs/t/part-0.parquet", "cannot read it|no such file"),
        ]:
            with pytest.raises(InputError, match=expected) as caught:
                streamcolor.color(f"s3://{name}")
            assert "hunter2" not in str(caught.value)
        (file,) = raw_files("s3://graphs/odd[1].txt")
        store.pipe("graphs/odd[1].txt", text_of(EDGES[::-1]))
        with pytest.raises(InputError, match="changed while it was being read"):
            streamcolor.color(file)
