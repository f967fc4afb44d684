"""Folders of parts, ends that are kept outside the rows, and headers above tuples."""

import pandas as pd
import pyarrow as pa
import pytest

from streamcolor import InputError, color


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def size(source, **options):
    report = color(source, **options).report
    return report["vertices"], report["edges"]


def test_an_output_may_not_replace_a_part_of_an_input_folder(cli, tmp_path):
    part = written(tmp_path / "part-0.csv", "1,2\n")
    written(tmp_path / "part-1.csv", "2,3\n")
    done = cli("color", tmp_path, "-o", part)
    assert (done.status, part.read_text()) == (2, "1,2\n")
    assert "also an input" in done.err
    for _ in range(2):
        assert cli("color", tmp_path, "-o", tmp_path / "_colors.csv").status == 0


def test_a_named_partition_keeps_its_own_column(tmp_path):
    frame = pd.DataFrame({"source": [1, 1, 2], "day": [7, 8, 7], "target": [2, 3, 3]})
    frame.to_parquet(tmp_path / "table", partition_cols=["source", "day"])
    assert size(tmp_path / "table") == (3, 3)
    assert size(tmp_path / "table" / "source=1") == (3, 2)


@pytest.mark.parametrize("header", ["", "dst,cost\n"])
def test_text_that_is_partitioned_by_an_end_is_refused(tmp_path, header):
    written(tmp_path / "src=1" / "part-0.csv", f"{header}2,7\n3,8\n")
    with pytest.raises(InputError, match="'src=1' seems to hold one end"):
        color(tmp_path)
    assert size(tmp_path, columns="1,2") == (4, 2)


@pytest.mark.parametrize(("folder", "header"), [("day=1", ""), ("source=web", "from,to\n")])
def test_text_with_other_partitions_is_read(tmp_path, folder, header):
    written(tmp_path / folder / "part-0.csv", f"{header}1,2\n2,3\n")
    assert size(tmp_path) == (3, 2)


@pytest.mark.parametrize(
    "text",
    [
        "source,target\n(0, 1),(0, 2)\n(0, 2),(1, 2)\n",
        "u v\n(0, 1) (0, 2)\n(0, 2) (1, 2)\n",
        "id,source,target\n1,(0, 1),(0, 2)\n2,(0, 2),(1, 2)\n",
    ],
)
@pytest.mark.parametrize("options", [{}, {"header": True}])
def test_a_header_above_tuples_is_no_edge(tmp_path, text, options):
    assert size(written(tmp_path / "grid.csv", text), **options) == (3, 2)


def test_a_stream_that_lost_rows_lost_its_index():
    frame = pd.DataFrame({"target": range(1, 301), "weight": 1.5}).rename_axis("source")
    table = pa.Table.from_pandas(frame)
    assert size(table.to_reader()) == (301, 300)
    with pytest.raises(InputError, match="kept the index 'source' as a range"):
        color(table.slice(100).to_reader())


def test_an_arrow_matrix_of_one_vertex():
    assert size(pa.table({"a": [0]}), format="matrix") == (1, 0)
