"""Tables whose ends are not their first two columns, and tables that only seem so."""

import io
import random
import re

import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest

from inputs import parse, read
from streamcolor import InputError

PAW = [("1", "2"), ("1", "3"), ("2", "3"), ("3", "4")]
LARGE = [(str(u), str(v)) for u, v in nx.gnm_random_graph(10**5, 60, seed=1).edges]


def pairs(graph):
    return sorted(tuple(sorted(map(str, edge))) for edge in graph.edges)


def table(header, row, edges=PAW):
    rows = (row.format(u=u, v=v, n=n, big=n + 100) for n, (u, v) in enumerate(edges, 1))
    return "\n".join([header, *rows] if header else rows) + "\n"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("OBJECTID,src_FID,nbr_FID,LENGTH", "{n},{u},{v},2.5"),
        ("OID_,src_ZONE,nbr_ZONE,LENGTH,NODE_COUNT", "{n},{u},{v},2.5,0"),
        ('"X","V1","V2"', "{n},{u},{v}"),
        ('"","X","V1","V2"', '"{n}",{n},{u},{v}'),
        (":START_ID(Person),role,:END_ID(Person)", "{u},boss,{v}"),
        ("since:int,a:START_ID,b:END_ID,:TYPE", "1999,{u},{v},KNOWS"),
        ("trip,from_stop_code,to_stop_code", "{big},{u},{v}"),
        ("id,person,friend", "{big},{u},{v}"),
        ("interaction,protein_a,protein_b,score", "e{n},{u},{v},0.9"),
        ("source_id,source_name,target_name,target_id", "{u},n{u},n{v},{v}"),
        ("Area Name|Area GEOID|Neighbor Name|Neighbor GEOID", "A{u}, AL|{u}|A{v}, AL|{v}"),
        ("gene1,symbol1,gene2,symbol2", "{u},{u}x,{v},{v}x"),
        ("person,relation,colleague", "{u},knows,{v}"),
        ("", "{u}\tbinds\t{v}"),
        ("", "{u} pp {v}"),
    ],
)
def test_the_ends_are_found_among_other_columns(header, row):
    text = table(header, row)
    graphs = [outcome(lambda **options: parse(text, **options))]
    if header:
        frame = pd.read_csv(io.StringIO(text), sep="|" if "|" in header else ",")
        for source in frame, pa.Table.from_pandas(frame):
            graphs.append(outcome(lambda source=source, **options: read(source, **options)))
    assert [pairs(graph) for graph in graphs] == [PAW] * len(graphs)


def outcome(reading):
    """The graph, with the columns that a refusal ends by naming, if there is one."""
    try:
        return reading()
    except InputError as error:
        return reading(columns=re.search(r"seem to be \W*columns.\"?([\w,]+)\"?\.$", str(error))[1])


def test_counties_are_joined_by_their_ids_with_no_flag():
    names = {"01001": "Autauga County, AL", "01021": "Chilton County, AL", "13001": "Ware, GA"}
    edges = [("01001", "01021"), ("01001", "13001"), ("01021", "01001")]
    rows = "".join(f"{names[u]}|{u}|{names[v]}|{v}\n" for u, v in edges)
    graph = parse("County Name|County GEOID|Neighbor Name|Neighbor GEOID\n" + rows)
    assert graph.edges == edges
    assert "'County GEOID' and 'Neighbor GEOID'" in graph.notices


@pytest.mark.parametrize(
    ("header", "row", "edges"),
    [
        ("", "{n},{u},{v}", LARGE),
        ("", "{big} {u} {v}", PAW),
        ("k,person,friend", "{n},{u},{v}", PAW),
        ("", "P{u} binds P{v}", LARGE),
        ("", "link {u} {v}", PAW),
        ("", "2024-01-0{n},p{u},p{v}", PAW),
        ("n,x,y", "{n},{u},{v}", [(1, 2), (2, 3), (3, 1)]),
        ("user,rating,item", "{u},5,{v}", PAW),
    ],
)
def test_a_doubtful_table_is_refused_and_names_the_flag(header, row, edges):
    with pytest.raises(InputError, match=r"graph, line 1: cannot tell which .*--columns"):
        parse(table(header, row, edges))


@pytest.mark.parametrize(
    "text",
    [
        "user,item,rating\n1,10,5\n2,11,3\n3,10,1\n4,12,2\n",
        "user,item,rating\nann,book,5\nbob,pen,3\nann,pen,1\n",
        "user,item,rating\n1,book,2\n2,pen,3\n3,book,1\n",
        "userId,movieId,rating,timestamp\n1,31,2.5,1260759144\n1,1029,3.0,1260759179\n",
        "person,friend,lat1,lat2\nann,bob,1.5,2.5\ncy,dee,2.5,1.5\n",
        "person,friend,city1,city2,km\nann,bob,Rome,Oslo,9\nbob,cy,Oslo,Rome,9\n",
        "child,mother,income\n1,0,7\n2,0,9\n3,1,12\n",
        "u,v,w\n1,2,3\n2,3,1\n3,1,2\n",
        "x y z\n0 1 1\n1 2 1\n2 0 1\n",
        "x y z\n1 101 2\n2 102 1\n3 101 3\n",
    ],
)
def test_ends_in_the_first_two_columns_stay_there(text):
    rows = [tuple(re.split("[, ]", line)[:2]) for line in text.splitlines()[1:]]
    assert [tuple(map(str, edge)) for edge in parse(text).edges] == rows


def test_a_header_of_words_is_known_above_words():
    assert parse("person,relation,other\na,likes,b\nb,hates,a\n").edges == [("a", "b"), ("b", "a")]
    assert parse("Name|Id|Neighbor Name|Neighbor Id\nKent|1|Ware|2\n").edges == [(1, 2)]
    units = table("OBJECTID,src_FID,nbr_FID,LENGTH\n-,-,-,m", "{n},{u},{v},2.5")
    assert parse(units).edges[1:] == PAW
    assert parse("1,fig,2\n2,pear,3\n3,kiwi,1\n").edges[0] == ("1", "fig")


def test_no_weighted_list_of_edges_is_taken_for_anything_else():
    chance = random.Random(3)
    for _ in range(150):
        size, heaviest = chance.choice([5, 12, 60, 5000]), chance.choice([1, 5, 100, 10**4])
        graph = nx.gnm_random_graph(size, chance.choice([4, 9, 40]), seed=chance)
        edges = chance.choice([sorted, list])(graph.edges)
        text = "".join(f"{u} {v} {chance.randint(1, heaviest)}\n" for u, v in edges)
        assert parse(text).edges == edges, text


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    "text",
    [
        "source,target\n1,2.0\n2,3.0\n3,1.0",
        "1.0 2\n2.0 3\n3.0 1\n",
        "a;b\n1;2,00\n2;3,00\n3;1,00\n",
        "1 2.000e+00\n2 3.000e+00\n3 1.000e+00\n",
        "w,from,to\n0.5,1.,2\n0.5,2.,3\n0.5,3.,1\n",
    ],
)
def test_whole_floats_beside_integers_are_the_same_ids(text, block_size):
    graph = parse(text, block_size=block_size)
    assert (graph.labels, graph.edges) == ([1, 2, 3], [(1, 2), (2, 3), (3, 1)])
    assert "whole floats" in graph.notices


def test_other_floats_stay_as_typed():
    assert parse("-10,100.0\n" * 200 + "-10.0,2.5\n").labels == ["-10", "100", "2.5"]
    assert parse("1,2.0\n2,2.5\n").labels == ["1", "2", "2.0", "2.5"]
    assert parse("1.0,2.0\n").labels == ["1.0", "2.0"]


def test_sif_has_lone_vertices_and_several_targets():
    graph = parse("A pp B C\nB pd C\nD\n")
    assert (graph.format, graph.labels) == ("sif", ["A", "B", "C", "D"])
    assert graph.edges == [("A", "B"), ("A", "C"), ("B", "C")]
    assert parse("a b\tbinds to\tc\td\n", "g.sif").edges == [("a b", "c"), ("a b", "d")]
    assert parse("A\tpp\tB\n", columns="1,2").edges == [("A", "pp")]
    with pytest.raises(InputError, match="line 2: expected a vertex alone"):
        parse("A pp B\nB pp", "g.sif")


def test_two_id_spaces_get_a_notice():
    assert "id spaces" in parse(":START_ID(Actor),:END_ID(Movie)\n1,1\n").notices


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize(
    "graph",
    [nx.grid_2d_graph(3, 3), nx.hypercube_graph(3), nx.line_graph(nx.grid_2d_graph(2, 3))],
    ids=["pairs", "triples", "nested"],
)
def test_tuples_that_networkx_writes_are_labels(graph, delimiter):
    for write, name in (nx.write_adjlist, "g.adjlist"), (nx.write_edgelist, "g.txt"):
        write(graph, stream := io.BytesIO(), delimiter=delimiter)
        found = parse(stream.getvalue(), name)
        assert (found.labels, pairs(found)) == (sorted(map(str, graph)), pairs(graph))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 {}\n3 {'weight': 1}\n2 0\n", "multiline adjacency list"),
        ("1 2 {}\n2 3 {'weight': 1}\n", "--format edgelist"),
        ("1 [2, 3]\n2 [3]\n", "lists in brackets"),
        ("1: (2, 5) (3, 7)\n2: (3, 1)\n", "tuples after a colon"),
        ("(0, 0) (0, 1)\n(0, 1) (1,", "line 2: .*closing bracket"),
    ],
)
def test_pieces_of_brackets_never_become_vertices(text, message):
    with pytest.raises(InputError, match=message):
        parse(text, "g.adjlist")


def test_a_remark_does_not_choose_the_delimiter_of_an_adjacency_list():
    assert parse("1 2\n2 3 #resit, late\n", "g.adjlist").edges == [(1, 2), (2, 3)]
