"""Which folders are the parts of one table."""

import json

import pytest

from servers import web_server
from streamcolor import InputError, color
from streamcolor._text.folders import raw_files

ICEBERG = {"data/day=1/00000-0-1f.parquet": "", "metadata/v2.metadata.json": "{}"}
OLD, NEW, SPARE = (f"part-0-tid-{job}-c000.csv" for job in ("21-1f-1", "22-2e-1", "22-2e-2"))
COMMITTED = {"_started_22": "", "_committed_22": json.dumps({"added": [NEW], "removed": [OLD]})}
STREAMED = {
    "_spark_metadata/9.compact": 'v1\n{"path":"file:///t/k=1/part-1.csv","action":"add"}',
    "_spark_metadata/10": 'v1\n{"path":"file:///t/k=1/part-2.csv","action":"add"}',
    "k=1/part-1.csv": "",
    "k=1/part-2.csv": "",
}


@pytest.fixture(params=["on disk", "on the web"])
def make_folder(request, tmp_path):
    def make(files):
        for name in files:
            text = files[name] if isinstance(files, dict) else "1 2\n"
            site.files[f"t/{name}"] = text.encode()
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return f"{site.url}/t" if request.param == "on the web" else str(tmp_path)

    with web_server() as site:
        yield make


@pytest.mark.parametrize(
    ("files", "named", "expected"),
    [
        (["nodes.csv", "edges.csv"], "", "'edges.csv' and 'nodes.csv' do not look like parts"),
        (["nodes/part-0.csv", "edges/part-0.csv"], "", "do not look like parts"),
        (["ann/part-0.parquet", "bob/part-0.parquet"], "", "that column is missing from the files"),
        (["_SUCCESS"], "", "no files to read"),
        (["part-0.parquet", "_delta_log/0.json"], "", "with a Delta table"),
        (["a=1/b=2/part-0.parquet", "_delta_log/0.json"], "/a=1/b=2/", "inside a Delta table"),
        (ICEBERG, "", "with an Iceberg table"),
        (ICEBERG, "/data", "inside an Iceberg table"),
        (ICEBERG, "/data/day=1", "inside an Iceberg table"),
        (["bucket-0/data-1.parquet", "snapshot/snapshot-1"], "/bucket-0", "a Paimon table"),
        (["base_0000001/000000_0", "base_0000002/000000_0"], "", "a transactional Hive table"),
        ([f"ducklake-{'0' * 36}.parquet"], "", "a DuckLake table"),
        (["part-0.parquet", "_temporary/0/x"], "", "has not finished"),
        (["k=1/part-0.csv", "k=1/_started_22", "k=1/_committed_2"], "", "and no _committed_22"),
        ({**COMMITTED, NEW: "", OLD: ""}, "", f"{OLD}, which is no part of the table"),
        ({**COMMITTED, NEW: "", SPARE: ""}, "", f"{SPARE}, which is no part of the table"),
        ({**STREAMED, "k=1/part-3.csv": ""}, "/k=1", "part-3.csv, which is no part of the table"),
    ],
)
def test_a_folder_that_is_not_one_table_is_refused(make_folder, files, named, expected):
    with pytest.raises(InputError, match=expected):
        raw_files(make_folder(files) + named)


@pytest.mark.parametrize(
    ("files", "named", "parts"),
    [
        ({**COMMITTED, NEW: ""}, "", 1),
        (["part-0.csv", "_started_22", "_committed_22"], "", 1),
        (STREAMED, "", 2),
        (["data/part-0.csv", "metadata/about.json"], "/data", 1),
        (["000000_0", "000000_0_copy_1", "000001_0_copy_12"], "", 3),
        (["part-0.snappy.parquet", "part-1.gz.parquet", "part-2.parquet"], "", 3),
        (["part-0.csv.gz", "part-1.csv"], "", 2),
        (["20240101_120000_00007_xqzrk_1f-2e", "20240102_120000_00031_mtn4w_3d-4c"], "", 2),
    ],
)
def test_the_parts_of_a_finished_table_are_all_read(make_folder, files, named, parts):
    assert len(raw_files(make_folder(files) + named)) == parts


@pytest.mark.parametrize(
    ("files", "pattern"),
    [(["part-0.parquet", "_delta_log/0.json"], "*.parquet"), (ICEBERG, "data/*/*.parquet")],
)
def test_a_pattern_does_not_reach_into_a_table_with_versions(files, pattern):
    with web_server() as site:
        site.files |= {f"t/{name}": b"1 2\n" for name in files}
        with pytest.raises(InputError, match="keeps the files of its earlier versions"):
            raw_files(f"{site.url}/t/{pattern}")


def test_files_that_a_shell_found_in_such_a_table_get_a_notice(tmp_path, caplog):
    frame = pytest.importorskip("pandas").DataFrame({"source": [1], "target": [2]})
    parts = [tmp_path / f"part-{number}.parquet" for number in range(2)]
    for part in parts:
        frame.to_parquet(part)
    color(parts)
    assert "Delta" not in caplog.text
    (tmp_path / "_delta_log").mkdir()
    assert color(parts).num_colors == 2
    assert "these files lie in a Delta table" in caplog.text
