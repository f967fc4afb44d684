"""GraphML, GEXF, GML, Pajek, graph6, node-link JSON and GeoDa's files."""

import gzip
import io
import json
import random
import sys

import networkx as nx
import pytest

from inputs import parse
from streamcolor import InputError, StreamColorError, UsageError

WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "node-link": lambda graph, file: file.write(json.dumps(nx.node_link_data(graph)).encode()),
}
PATH = [("a", "b"), ("b", "c")]
GML = (
    'graph [\nnode [ id 1 label "a" ]\nnode [ id 2 label "&#98;" ]\n{between}\n'
    'node [ id 3 label "c" ]\nedge [ source 2 target 3 ]\n]\n'
)
PAJEK = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3\n'


def simple(graph):
    return sorted({tuple(sorted(map(str, edge[:2]))) for edge in graph.edges})


def written(write, graph, **options):
    write(graph, stream := io.BytesIO(), **options)
    return stream.getvalue()


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("format", WRITERS)
def test_what_networkx_writes_reads_back_with_a_notice(format, kind):
    graph = kind([("Ann Lee", "Zoë"), ("Zoë", "Ann Lee"), ("Zoë", "7")])
    graph.add_node("alone")
    data = written(WRITERS[format], graph)
    for found in parse(data, "g.txt"), parse(gzip.compress(data)):
        assert (found.format, found.labels) == (format, sorted(graph))
        assert simple(found) == simple(graph)
        assert "outside the budget" in found.notices
    with pytest.raises(InputError, match=r"g\.txt.*(cut off|expected)"):
        parse(data[: len(data) // 2], "g.txt")


@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("size", [4, 10, 70])
def test_graph6_needs_no_header_and_no_name(write, header, size):
    graph = nx.gnm_random_graph(size, size, seed=1)
    found = parse(written(write, graph, header=header))
    assert (found.format, found.labels, simple(found)) == ("graph6", list(graph), simple(graph))


def test_two_labels_and_a_bar_are_not_graph6():
    assert parse("D|w\n").edges == [("D", "w")]


def test_a_pauli_string_is_not_graph6():
    with pytest.raises(StreamColorError, match=r"(?i)pauli|two vertices"):
        parse("IXYZXYZXY\n")


@pytest.mark.parametrize(
    "text",
    [
        '<graphml><graph><node id="a"><graph><node id="b"/><edge source="a" target="b"/></graph>'
        '</node><node id="c"/><edge source="b" target="c" directed="true"/></graph></graphml>',
        'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]\n'
        "edge [ source 1 target 2 value 1e-05 ] edge [ source 1 target 2 ]\n"
        "edge [ source 3 target 2 ] ]",
        "*Vertices 3\n1 a\n2 b\n3 c\n*Arcslist\n2 1 3\n",
        '% note\n*Network n\n*Vertices 3\n1 "a" 0.1 0.2\n2 "b"\n3 "c"\n*Arcs :1 "likes"\n1 2 5\n'
        "*Edges\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n",
        "*vertices 3\n1 a\n2 b\n3 c\n*matrix\n0 1 0\n0 0 2.5\n0 0 0\n",
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}],\n'
        '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        '{"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}],\n'
        '"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}]}',
        "3\na 1\nb\nb 2\na c\nc 1\nb\n",
        "0 3 my map ID\r\na 1\r\nb\r\nb 2\r\na c\r\nc 1\r\nb\r\n",
        "0 3 map ID\na b 1.5\nb c 2\n",
        "1 3 map ID\na b 1.5\nb c 2\n",
        "1 3 map ID\na 1\nb\nb 2\na c\nc 1\nb\n",
        GML.format(between='# a 5" disk\nedge [ source 1 target 2 ] # and a 3"\n'),
        GML.format(between="edge [ source 1 target 2 w Inf x -Inf y NaN z +INF t 1E+3 u true ]"),
        GML.format(between='edge [ note "one\n\n# [two] \n" source 1 target 2 ]'),
        GML.format(between='edge[source 1 graphics [ source 3 fill "#ff" ] target 2]'),
        'Creator "one\ntwo"\n  # note\n' + GML.format(between="edge [ source 1 target 2 ]"),
        "*Description Our roads\nas of 2020\n" + PAJEK,
        "2020 survey of roads\n* by Ann\n*****\n\n*Network n\nsee above\n" + PAJEK,
        PAJEK + "*Cluster c.cls\n1\n3\n*Hierarchy h\n1 3\n*Description\n* by Ann\n",
        "*Partition p\n*Vertices 3\n1\n1\n2\n*Network n\n" + PAJEK,
    ],
)
def test_what_other_tools_write_is_read(text):
    graph = parse(text)
    assert (graph.labels, simple(graph)) == (["a", "b", "c"], PATH)


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 3\n1 "x"\n2 "x"\n3 "y"\n*Edges\n1 2\n',
        "*Vertices 3\n*Edges\n1 2\n",
        'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] node [ id 3 ]\n'
        "edge [ source 1 target 2 ] ]",
        "0 3 map ID\n1 1\n2\n3 0\n\n2 1\n1\n",
        "3\n3 0\n1 1\n2\n2 1\n1\n",
    ],
)
def test_namesakes_and_islands_stay_vertices_of_their_own(text):
    graph = parse(text)
    assert (graph.labels, simple(graph)) == ([1, 2, 3], [("1", "2")])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g", "<graphml><graph/><graph/></graphml>", "holds 2 graphs"),
        ("g", '<graphml><graph><edge source="a"/></graph></graphml>', "lacks 'target'"),
        ("g", "<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ("g", '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "link names '2'"),
        ("g", '{"nodes": [{"id": 1}], "adjacency": [[]]}', "not the node-link kind"),
        ("g", "*Vertices 2\n*Edges\n1 3\n", "line 3: expected a vertex from 1 to 2"),
        ("g", "*Vertices 9999999999\n", "the limit is"),
        ("g", PAJEK + "*Description x\n1 3\n", "line 9: '1 3' is in no section"),
        ("g", PAJEK + "*Events\nDE 1 2\n", "line 8: '.Events' is no section"),
        ("g", GML.format(between='node [ id 4 label "d ]'), "line 4: expected a key and its value"),
        ("g", GML.format(between="node [ id 1 ]"), "line 4: two nodes have the id"),
        ("g", GML.format(between="edge [ source 1 ]"), "line 4: this edge has no target"),
        ("g", GML.format(between="edge [ source 1 source 2 ]"), "line 4: .* a second source"),
        ("g", GML.format(between="edge [ source 1 target 4 ]"), "an edge names '?4"),
        ("g", GML.format(between="] graph ["), "holds 2 graphs"),
        ("g", GML.format(between="") + "]", "line 8: expected a key and its value, found ']'"),
        ("g", "3\n1 1\n2\n2 2\n1 4\n3 0\n", "line 5: the neighbor '4' is none of its areas"),
        ("g", "3\n1 1\n2\n2 1\n1\n2 0\n", "line 6: the area '2' is listed twice"),
        ("g.gwt", "0 3 0.5\n3 2 0.5\n", "line 1: expected the number of areas"),
        ("g.graphml", "", "cut off"),
        ("g.xlsx", "", "it is empty"),
        ("g", "Bw\nBg\n", "holds 2 graphs"),
        ("g", ":~~~~~~~~\n", "the limit is"),
        ("g.g6", "I?h]@e\n", "cut off"),
        ("g", "4\n1 1\n2\n2 1\n1\n", "declares 4 areas, and has 2"),
        ("g.gal", "2\n1 1\n2\n2 2\n1", "line 5: the area '2' declares 2 neighbors, and lists 1"),
    ],
)
def test_a_damaged_file_is_refused_with_its_name_and_the_cause(name, text, message):
    with pytest.raises(InputError, match=f"^{name}.*{message}"):
        parse(text, name)


def test_a_few_bytes_cannot_claim_more_memory_than_the_budget():
    for text in "*Vertices 900000000\n*Edges\n", ":~~?@????\n":
        with pytest.raises(UsageError, match="too small"):
            parse(text, memory="64MB")


def test_a_missing_networkx_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(UsageError, match=r"this is graph6.*pip install networkx"):
        parse(">>graph6<<Bw")


def test_a_cut_off_file_may_lack_the_areas_that_its_neighbors_name():
    assert parse("3\n1 1\n2\n2 2\n1 3\n", ignore_counts=True).labels == [1, 2, 3]


def node_link(ids, links, **more):
    nodes = [{"id": one} for one in ids]
    links = [{"source": u, "target": v} for u, v in links]
    return json.dumps({**more, "nodes": nodes, "links": links})


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("first_id", [0, 1])
def test_links_are_read_as_each_version_of_networkx_wrote_them(seed, first_id):
    ids = random.Random(seed).sample(range(first_id, first_id + 9), 9)
    places = nx.gnm_random_graph(9, 14, seed, directed=seed % 2)
    graph = nx.relabel_nodes(places, dict(enumerate(ids)))
    marks = {"directed": graph.is_directed(), "multigraph": False}
    for links, attributes in (places.edges, []), (places.edges, {}), (graph.edges, {}):
        assert simple(parse(node_link(ids, links, **marks, graph=attributes))) == simple(graph)


@pytest.mark.parametrize("ids", [[1, 0, 2], ["1", "0", "2"], [1, 0, 2, 7]])
def test_links_that_could_be_ids_or_places_are_refused_with_advice_that_works(ids):
    text = node_link(ids, [(0, 2)])
    with pytest.raises(InputError, match=r'rename "links" to "edges".*"id" to "name"'):
        parse(text)
    assert simple(parse(text.replace('"links"', '"edges"'))) == [("0", "2")]
    assert simple(parse(text.replace('"id"', '"name"'))) == [("1", "2")]


def test_ids_that_count_from_1_are_not_taken_for_places():
    graph = parse(node_link([1, 2, 3], [(1, 2)]))
    assert (graph.edges, "read as ids" in graph.notices) == ([(1, 2)], True)


def test_the_areas_of_a_large_file_count_toward_the_budget():
    text = "20000\n" + "".join(f"{at} 1\n{at ^ 1}\n" for at in range(20_000))
    with pytest.raises(UsageError, match=r"the 20,000 areas .*7MB\S* would do"):
        parse(text, memory="4MB")
    assert len(parse(text, memory="7MB").labels) == 20_000
