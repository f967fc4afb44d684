"""Random graphs written in every text format and read back, and the same files mutated."""

import csv
import gzip
import io
import json
import lzma
import random
import re

import networkx as nx
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from inputs import parse
from streamcolor import StreamColorError
from support import graphs

AWKWARD = [
    "NA",
    "null",
    "1e5",
    "v#1",
    "007",
    "+1",
    "-0",
    "#tag",
    "%",
    "{",
    '"',
    "from",
    "é",
    "東京",
]
integers = st.integers(-5, 99) | st.integers(0, 2**63 + 9) | st.integers(-(10**30), 10**30)
words = st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=30)
fussy = st.text(' \t\r\n",;|#%{a1\xa0\ufeff', min_size=1, max_size=5)
labels = integers.map(str) | st.sampled_from(AWKWARD) | words | fussy
block_sizes = st.none() | st.integers(1, 40)
endings = st.sampled_from(["\n", "\r\n", "\r"])
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"])


@st.composite
def labeled_edges(draw):
    names = draw(
        st.lists(draw(st.sampled_from([labels, integers.map(str)])), min_size=1, max_size=9)
    )
    return draw(st.lists(st.tuples(*[st.sampled_from(names)] * 2), min_size=1, max_size=30))


def assert_same(graph, edges):
    names = {label for edge in edges for label in edge}
    convert = int if all(re.fullmatch("0|-?[1-9][0-9]*", name) for name in names) else str
    assert graph.labels == sorted(map(convert, names))
    assert graph.edges == [(convert(u), convert(v)) for u, v in edges]


def quoted(label):
    return label if re.fullmatch(r"[-+\w][\w#]*", label) else '"' + label.replace('"', '""') + '"'


@given(labeled_edges(), st.sampled_from(" \t,;|"), endings, encodings, block_sizes, st.booleans())
def test_tables_with_a_header_read_back_with_no_flags(edges, mark, ending, encoding, size, threads):
    rows = [("Source", "Target", "w"), *((u, v, "2.5") for u, v in edges)]
    text = ending.join(mark.join(map(quoted, row)) for row in rows)
    assert_same(parse(text.encode(encoding), block_size=size, workers=1 + 2 * threads), edges)


@given(labeled_edges(), st.sampled_from("\t,;|"), block_sizes)
def test_what_the_csv_module_writes_reads_back(edges, mark, size):
    text = io.StringIO()
    csv.writer(text, delimiter=mark, quoting=csv.QUOTE_ALL).writerows(edges)
    assert_same(parse(text.getvalue(), block_size=size, delimiter=mark, header=False), edges)


@given(st.lists(st.tuples(integers, integers), min_size=1), st.sampled_from(" \t,;|"), block_sizes)
def test_bare_integer_pairs_read_back_with_no_flags(pairs, mark, size):
    graph = parse("".join(f"{u}{mark}{v}\n" for u, v in pairs), block_size=size)
    assert_same(graph, [(str(u), str(v)) for u, v in pairs])


@given(labeled_edges(), st.sampled_from(" \t,"), endings, block_sizes)
def test_adjacency_lists_read_back(edges, mark, ending, size):
    edges = sorted(edges)
    rows = [[u, *(v for w, v in edges if w == u)] for u in sorted({u for u, _ in edges})]
    text = ending.join(mark.join(map(quoted, row)) for row in rows)
    assert_same(parse(text, "g.adjlist", block_size=size, delimiter=mark), edges)


def numbered_files(n, edges):
    """A graph on 1..n in each format that declares its vertices."""
    m, pairs = len(edges), "".join(f"{u} {v}\n" for u, v in edges)
    neighbors = [[u + v - w for u, v in edges if w in (u, v)] for w in range(1, n + 1)]
    rows = [bytearray(row // 8 + 1) for row in range(n)]
    for u, v in edges:
        rows[max(u, v) - 1][(min(u, v) - 1) // 8] |= 128 >> (min(u, v) - 1) % 8
    problem = f"c hello\np edge {n} {m}\n"
    return {
        "g.col": problem + "".join(f"e {u} {v}\n" for u, v in edges),
        "g.gr": f"p tw {n} {m}\n{pairs}",
        "g.mtx": f"%%MatrixMarket matrix coordinate real general\n{n} {n} {m}\n"
        + pairs.replace("\n", " -1.25e-3\n"),
        "g.graph": f"{n} {m}\n" + "".join(" ".join(map(str, row)) + "\n" for row in neighbors),
        "g.col.b": f"{len(problem)}\n{problem}".encode() + b"".join(rows),
    }


@given(graphs(), endings, encodings, block_sizes)
def test_numbered_formats_read_back(graph, ending, encoding, size):
    n, edges = graph[0], (graph[1] + 1).tolist()
    for name, content in numbered_files(n, edges).items():
        data = content.replace("\n", ending).encode(encoding) if name != "g.col.b" else content
        found = parse(data, name, block_size=size)
        assert found.labels == list(range(1, n + 1)), name
        assert set(map(frozenset, found.edges)) == set(map(frozenset, edges)), name


@given(st.lists(st.tuples(*[st.integers(0, 2**63 - 1)] * 2), min_size=1), block_sizes)
def test_bipartite_konect_reads_back(pairs, size):
    graph = parse("% bip positive\n" + "".join(f"{u} {v} 1\n" for u, v in pairs), block_size=size)
    assert_same(graph, [(f"L{u}", f"R{v}") for u, v in pairs])


EDGES = [(1, 2), (2, 13), (13, 4), (4, 1), (10, 2), (5, 6), (6, 7)]
PAIRS = "".join(f"{u} {v}\n" for u, v in EDGES)
SEEDS = {
    **numbered_files(14, EDGES),
    "g.txt": "# remark\n" + PAIRS + "123456789012345678 99999999999999999999\n",
    "weights.txt": PAIRS.replace("\n", " 0.5\n"),
    "weights.csv": ",from,to,w\n" + "".join(f"0,{u},{v},7\r\n" for u, v in EDGES),
    "g.csv": 'Source,Target,Note\n"Lee, A",é,"x\n""y"""\né,b,\nb,c,z\n',
    "g.adjlist": "a b c\nb c\nd\n",
    "out.g": "% bip unweighted\n% 7 13 13\n" + PAIRS,
    "lists.col": "p edge 3 1\ne 1 2\nf 1 5 3\nf 2 7 1 9\n",
    "utf16.txt": PAIRS.encode("utf-16"),
    "g.txt.gz": gzip.compress(PAIRS.encode(), mtime=0),
}


def written(write, *arguments):
    write(*arguments, stream := io.BytesIO())
    return stream.getvalue()


GRAPH, FRAME = nx.Graph(EDGES), pd.DataFrame(EDGES, columns=["from", "to"])
SEEDS |= {
    "matrix.csv": nx.to_pandas_adjacency(GRAPH, dtype=int).to_csv(),
    "gaps.csv": "A,B,C\n,1,\n,,1.5\n1,,\n",
    "floats.csv": PAIRS.replace("\n", ".0\n"),
    "g.sif": "a pp b c\nb pd c\nd\n",
    "tuples.adjlist": "(0, 0) (0, 1) (1, 0)\n(0, 1) (1, 1)\n",
    "g.gal": "0 3 map ID\n1 2\n2 3\n2 1\n1\n3 1\n1\n",
    "g.gwt": "0 3 map ID\n1 2 0.5\n2 3 1\n",
    "loops.graph": "3 7 100\n2 3\n1 3\n1 2 3",
    "ordered.gr": "p ocr 2 2 2 1\n1\n3\n2\n4\n1 3\n2 4",
    "g.graphml": written(nx.write_graphml, GRAPH),
    "g.gexf": written(nx.write_gexf, GRAPH),
    "g.gml": written(nx.write_gml, GRAPH),
    "g.net": written(nx.write_pajek, GRAPH),
    "g.g6": written(nx.write_graph6, GRAPH),
    "g.s6": written(nx.write_sparse6, GRAPH),
    "g.json": json.dumps(nx.node_link_data(GRAPH)),
    "g.npz": written(lambda file: scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(GRAPH))),
    "g.xlsx": written(FRAME.to_excel),
    "g.feather": written(FRAME.to_feather),
    "g.lzma": lzma.compress(PAIRS.encode(), lzma.FORMAT_ALONE),
}
SPLINTERS = [b"\n", b"\r", b'"', b",", b" ", b"\t", b"#", b"{", b"-", b"0", b"9" * 20, b"\xc2\xa0"]


def mutated(data, chance):
    data = bytearray(data.encode() if isinstance(data, str) else data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randint(0, len(data))
        new = chance.choice(
            [b"", chance.randbytes(1), *chance.sample(SPLINTERS, 3), data[:at][-9:]]
        )
        data[at : at + chance.choice([0, 0, 0, 1, 1, 3, 9, len(data)])] = new
    return bytes(data)


def outcome(data, name, **options):
    try:
        graph = parse(data, name, memory="8MB", embedded_lists=True, **options)
    except StreamColorError:
        return None
    return graph.labels, graph.edges, graph.lists


@pytest.mark.parametrize("rounds", [60, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", SEEDS)
def test_a_mutated_file_gives_our_error_or_one_graph_wherever_the_blocks_fall(name, rounds):
    """Small blocks send the sound lines through the fast kernel, and large ones do not."""
    chance = random.Random(f"{name} {rounds}")
    assert outcome(SEEDS[name], name)
    refusals = 0
    for _ in range(rounds):
        data = mutated(SEEDS[name], chance)
        whole = outcome(data, name)
        assert outcome(data, name, block_size=chance.randint(1, 12)) == whole, data
        refusals += whole is None
    assert refusals
