"""Colorings and orders open with every compressor and encoding that graphs do."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest
import zstandard

import streamcolor
from streamcolor.formats import find_delimiters


def zipped(data):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("inside.txt", data)
    return stream.getvalue()


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zstandard.compress, zipped]
)
@pytest.mark.parametrize(
    ("encoding", "name"),
    [(e, "Zoë") for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")]
    + [("shift_jis", "東京")],
)
def test_a_coloring_and_an_order_are_read_as_the_graph_is(tmp_path, pack, encoding, name):
    def saved(file, text):
        (tmp_path / file).write_bytes(pack(text.encode(encoding)))
        return tmp_path / file

    options = {"encoding": encoding} if encoding == "shift_jis" else {}
    graph = saved("graph", f"source,target\nAl,{name}\n{name},Bo\n")
    order = saved("order", f"Al\n{name}\nBo\n")
    expected = {"Al": 0, name: 1, "Bo": 0}
    assert streamcolor.color(graph, order=order, **options).to_dict() == expected
    for text in (f"vertex,color\nAl,4\n{name},2\nBo,3\n", f'{{"Al": 4,\n"{name}": 2,\n"Bo": 3}}'):
        colored = streamcolor.color(graph, precolored=saved("colors", text), **options)
        assert colored.to_dict() == {"Al": 4, name: 2, "Bo": 3}


def test_our_own_utf8_coloring_is_read_beside_a_graph_in_another_encoding(tmp_path, cli):
    (graph := tmp_path / "g.txt").write_bytes("東京 大阪\n".encode("shift_jis"))
    flags = [graph, "--encoding", "shift_jis"]
    assert cli("color", *flags, "-o", tmp_path / "c.tsv").status == 0
    assert cli("verify", *flags, "--coloring", tmp_path / "c.tsv").status == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\nb c", []),
        ("a,b;c\td", ["\t", ";", ","]),
        ('"a,b" c\n# d;e\n1 2 # late, resit', []),
        ("a b {'x': 1, 'y': 2}", []),
        ("Smith, J|Doe, A\nDoe, A|Lee, B", ["|", ","]),
        ("a|1,b|2", [",", "|"]),
    ],
)
def test_delimiters_are_ranked_by_what_stands_outside_quotes_and_comments(text, expected):
    assert find_delimiters(text.splitlines(), ("#",)) == expected
