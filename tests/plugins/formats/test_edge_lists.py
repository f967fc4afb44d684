"""Edge lists and CSV, as people and their tools save them."""

import re

import pytest

from inputs import parse
from streamcolor import InputError, UsageError

PATH = [(1, 2), (2, 30), (30, 4)]
PEOPLE = [("Ann Lee", "Bob"), ("Bob", "Cy"), ("Cy", "Dee")]
LETTERS = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 30\n30 4",
        "1\t2\r\n2\t30\r\n30\t4\r\n",
        "1 2\r2 30\r30 4\r",
        "1,2\r\r\n2,30\r\r\n30,4\r\r\n",
        "  1   2 \n\n 2\t30\n30 \t 4\n\n",
        "1\t\t2\n2\t\t30\n30\t4\n",
        "1;2;0,5\n2;30;1\n30;4;2,25\n",
        "1 2 0,5\n2 30 1,5\n30 4 2,25\n",
        "1 | 2\n2 | 30\n30 | 4\n",
        "1, 2,\n2, 30,\n,,\n30, 4,\n",
        '"1","2"\n"2","30"\n"30","4"\n',
        "1\xa0,2\n2,\xa030\n30,4\n\x1a",
        "1 2 # first\n2 30 % second\n30 4\n",
        "1,2 # first, of three\n2,30\n30,4 # last\n",
        "1 2 {'weight': 3, 'kind': 'x y'}\n2 30 {}\n30 4 {'weight': 1}\n",
        "1,2,{'weight': 3, 'kind': 'x'}\n2,30,{}\n30,4,{'weight': 1}\n",
        "1 2\n2 30 0.5\n30 4 1e-3\n",
        "1 2 road\n2 30\n30 4 foot path\n",
        "1 -> 2\n2 -> 30\n30 -> 4\n",
        "left right\n1 2\n2 30\n30 4\n",
        "My graph of roads\n1 2\n2 30\n30 4\n",
        "Roads from A to B\n\nnode1 node2\n1 2\n2 30\n30 4\n",
        "Roads, 2024\n\nleft,right\n1,2\n2,30\n30,4\n",
        "weight,TO,From\n9,1,2\n9,2,30\n9,30,4\n",
        ",a,b\n0,1,2\n1,2,30\n2,30,4\n",
        ",0,1\n0,1,2\n1,2,30\n2,30,4\n",
        "Unnamed: 0,a,b\n0,1,2\n1,2,30\n2,30,4\n",
        " a b\n0 1 2\n1 2 30\n2 30 4\n",
        "\ta\tb\n0\t1\t2\n1\t2\t30\n2\t30\t4\n",
        "id,u,v\n7,1,2\n8,2,30\n9,30,4\n",
        '"a" "b"\n"1" 1 2\n"2" 2 30\n"3" 30 4\n',
        "# id,source_id,target_id\n7,1,2\n8,2,30\n9,30,4\n",
        "sep=;\n1;2\n2;30\n30;4\n",
        "from,to\n1,2\n\ufefffrom,to\n2,30\n30,4\n",
        'from,to,note\n1,2,"two\nlines, 5,6\n7,8"\n2,30\n30,4,""""\n',
    ],
)
def test_every_way_of_saving_integers_gives_the_same_graph(text, block_size):
    graph = parse(text, block_size=block_size)
    assert (graph.labels, graph.edges) == ([1, 2, 4, 30], PATH)


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee,Bob\nBob,Cy\nCy,Dee\n",
        " Ann Lee \t Bob\nBob\tCy\nCy\tDee\n",
        '"Ann Lee" Bob\nBob "Cy"\nCy Dee\n',
        "SOURCE;TARGET;Weight\nAnn Lee;Bob;1,5\nBob;Cy;2\nCy;Dee\n",
        "Ann Lee;Bob;1,5\nBob;Cy;2,5\nCy;Dee;0,1\n",
        "Friends of ours,,\n,,\nId,Source,Target\n1,Ann Lee,Bob\n2,Bob,Cy\n3,Cy,Dee\n",
        "Exported,today\nSource,Target\nAnn Lee,Bob\nBob,Cy\nCy,Dee\n",
        "Ends,,Values\nSource,Target,Weight\nAnn Lee,Bob,1\nBob,Cy,1\nCy,Dee,1\n",
        "Friends of ours\nAnn Lee|Bob\nBob|Cy\nCy|Dee\n",
        "Node 1,Node 2\nAnn Lee,Bob\nBob,Cy\nCy,Dee\n",
        ":TYPE,:START_ID,:END_ID\nk,Ann Lee,Bob\nk,Bob,Cy\nk,Cy,Dee\n",
        ",person,friend\n0,Ann Lee,Bob\n1,Bob,Cy\n2,Cy,Dee\n",
    ],
)
def test_every_way_of_saving_names_gives_the_same_graph(text, block_size):
    assert parse(text, block_size=block_size).edges == PEOPLE


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("NA null\n1e5 v#1\n007 7\n", [("NA", "null"), ("1e5", "v#1"), ("007", "7")]),
        ("a #b\n50% c\n", [("a", "#b"), ("50%", "c")]),
        ("a,Apt #5\nb,50 %\n", [("a", "Apt #5"), ("b", "50 %")]),
        ('"#a","b ""c"", d"\n" e ",5" disk\n', [("#a", 'b "c", d'), (" e ", '5" disk')]),
        ('"Weird Al" Y\tb\nb\tc\n', [('"Weird Al" Y', "b"), ("b", "c")]),
        ("Lee, A;Fox, B\nFox, B;Poe, C\n", [("Lee, A", "Fox, B"), ("Fox, B", "Poe, C")]),
        ("Lee, A\tFox, B\n", [("Lee, A", "Fox, B")]),
        ("node1 node2\nnode2 node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("v1 v2\nv3 v4\n", [("v1", "v2"), ("v3", "v4")]),
        ("u v\nw x\n", [("u", "v"), ("w", "x")]),
        ("a 1\n1 2\n", [("a", "1"), ("1", "2")]),
        ("go from\nfrom to\nto go\n", [("go", "from"), ("from", "to"), ("to", "go")]),
        ("c d\np q\ne f\n", [("c", "d"), ("p", "q"), ("e", "f")]),
        ("p q 3\ne f 4\n", [("p", "q"), ("e", "f")]),
        ("a b {'w': 1, 'k': 2}\nb c {'w': 1, 'k': 2}\n", LETTERS),
        ('a b "x, y"\nb c "z, w"\n', LETTERS),
        ("a b # x, y\nb c # z, w\n", LETTERS),
        ("a;b;x, y;2,5\nb;c;x, y;2,5\n", LETTERS),
        ("graph x {}\n", [("graph", "x")]),
    ],
)
def test_labels_come_back_as_typed(text, edges):
    assert parse(text).edges == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3\n", r"line 2: expected two vertices, found one \('3'\).*--format adjlist"),
        ("5\n1 2\n", "line 1: expected two vertices"),
        ("a\nb c\n", "line 1: expected two vertices"),
        ("0 1 2\n1 2\n", "line 2: this row has 2 fields.*--format adjlist"),
        ("a b\nb c d\n", "line 2: this row has 3 fields.*--format adjlist"),
        ("a b\nc Route 66\n", "line 2: this row has 3 fields"),
        ("1,2,3,4\n2,3,,\n", "line 2: this row has 2 fields"),
        ("from,to\na,b\nLee, A,c\n", "line 3: this row has 3 fields.*the header has 2"),
        ("from to\n1 2 5\n2 3 7\n", "line 2: the header has 2 columns.*--columns"),
        ("from,to\na,b\n,c\n", "line 3: column 1 is empty"),
        ("1\t2\t5\n1\t\t5\n", "line 2: column 2 is empty"),
        ("1\t2\t0.5\n3\t\t7\n", "line 2: column 2 is empty"),
        ('a,b\n"c,d\ne,f\n', "line 2: a quote opens and is never closed"),
        ('a,b\n"c,d\n"e",f\n', "line 2: a quoted field is followed by more text"),
        ("a,b,x;y\nb,c,z;w\n", "cannot tell whether ';' or ','.*--delimiter"),
        ("gi|1 gi|2\ngi|2 gi|3\n", r"cannot tell whether '\|' or space.*--delimiter"),
        ("id,person,friend\n1,2,3\n", "cannot tell which of the columns.*--columns"),
        ("0 1 0\n1 0 1\n0 1 0\n", "adjacency matrix"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nd,0,1,0\n", "adjacency matrix"),
        (("0.000000000000000000e+00 " * 400 + "\n") * 400, "adjacency matrix"),
        ("  source target kind\n0 1 2 x y\n1 2 3 x y\n", "line 2: this row has 5 fields"),
        ("1: 2\n2: 3\n", "--format adjlist"),
        ("(1, 2)\n(2, 3)\n", "Remove the brackets"),
        ("a b\nc " + "x" * 70000 + "\n", "line 2: a label is longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
@pytest.mark.parametrize("block_size", [None, 7])
def test_what_could_be_misread_is_refused_with_the_cure(text, message, block_size):
    with pytest.raises(InputError, match=message):
        parse(text, block_size=block_size)


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("x y\na b\nb c\n", {"header": True}, LETTERS),
        ("Title\nx,y\na,b\nb,c\n", {"header": True}, LETTERS),
        ("from to\n1 2\n", {"header": False}, [("from", "to"), ("1", "2")]),
        ("9 5\n1 2\n", {"header": True}, [(1, 2)]),
        ("k,x,y\n1,a,b\n2,b,c\n", {"columns": "X,y"}, LETTERS),
        ('k,"x,1",y\n1,a,b\n2,b,c\n', {"columns": "x,1,y"}, LETTERS),
        ("a is b\nb is c too\n", {"columns": [1, 3]}, LETTERS),
        ("k x y\nr 1 2\nr 2 3\n", {"columns": "2,3"}, [(1, 2), (2, 3)]),
        ("0 1 2\n1 2\n", {"columns": "1,2"}, [(0, 1), (1, 2)]),
        ("a:b\nb:c\n", {"delimiter": ":"}, LETTERS),
        ("a,1\tb\n", {"delimiter": "\\t"}, [("a,1", "b")]),
        ("gi|1 gi|2\n", {"delimiter": "space"}, [("gi|1", "gi|2")]),
        ("#a #b\n%c d\n", {"comment": "none"}, [("#a", "#b"), ("%c", "d")]),
        ("// note\n#a b // more\n/c d\n", {"comment": "//"}, [("#a", "b"), ("/c", "d")]),
        ("a,B c,3\n", {"format": "csv"}, [("a", "B c")]),
    ],
)
def test_flags_settle_what_the_content_cannot(text, options, edges):
    assert parse(text, **options).edges == edges


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"columns": "a"}, UsageError, "two names or numbers"),
        ({"columns": "1,1"}, UsageError, "same column twice"),
        ({"columns": "0,1"}, InputError, "numbered from 1 to 2"),
        ({"columns": "from,too"}, InputError, "no column named 'too'. There are 'from', 'to'"),
        ({"delimiter": "::"}, UsageError, "one ASCII character"),
        ({"comment": "remark remark"}, UsageError, "at most 8 bytes"),
        ({"header": 0}, UsageError, "True or False"),
    ],
)
def test_a_flag_that_cannot_be_honored_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        parse("from,to\n1,2\n", **options)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("a b\nb c\n", "line 1: took 'a b' for an edge. If it names the columns, pass --header"),
        ("a b\n1 2\n", "line 1: took 'a b' for a header. If it is an edge, pass --no-header"),
        ("Some title here\n1 2\n", "line 1: took 'Some title here' for a title"),
        ("# top\n1 2\n#x y\n2 3\n%z\n", "line 3: skipped 2 lines as comments.*--comment"),
        ("from,to\n#DIV/0!,2\n2,3\n", "line 2: skipped 1 line as comments"),
        ("#a #b\nc #a\n", "line 1: skipped 1 line as comments"),
        ("#a #b\n#b #c\n", "line 1: skipped 2 lines as comments"),
        ("1 2 3 4\n2 3 4 5\n", "first two of its 4 columns.*--format adjlist"),
        ("4 3\n1 2\n2 3\n3 4\n", "line 1: took this row for an edge.*--header"),
        ("1 2\n2 3\n2.0 4\n", "most labels are plain integers, but '2.0' is not"),
        ("1.0 2\n2.0 3.0\n", "the labels '2.0' and '2' are two vertices"),
        ("from,to\nNaN,2\n2,3\n", "but 'NaN' is not"),
        ("from,to\nZo\u00eb,a\nZoe\u0308,b\n", r"'Zoe\\u0308' and 'Zo\\xeb' look alike"),
        ('from,to\n"a ",b\na,c\n', "'a ' and 'a' look alike"),
        ('from,to\n"a,b\nc",d\n', "line 2: the label .* has a line break"),
        ("# Nodes: 9 Edges: 7\n1 2\n", "declares 7 edges, and has 1"),
        ("k,l,m\n1,2,3\n", "took the columns 'k' and 'l'"),
    ],
)
@pytest.mark.parametrize("block_size", [None, 1])
def test_each_guess_and_each_skipped_line_gets_a_notice(text, notice, block_size):
    assert re.search(notice, parse(text, block_size=block_size).notices)


def test_a_number_spelled_twice_is_noticed_behind_many_long_labels():
    long = "".join(f"1{number:040x}x 2\n" for number in range(10_000))
    assert "the labels '2.0' and '2' are two vertices" in parse("2.0 2\n" + long).notices


@pytest.mark.parametrize("text", ["# SNAP\n# From To\n1\t2\n", "Source,Target,Weight\na,b,1\n", ""])
def test_a_clean_file_gets_no_notice(text):
    assert parse(text).notices == ""


def test_a_first_text_label_may_follow_a_million_integer_rows():
    graph = parse(b"10 9\n" * 1_000_000 + b"9 x\n")
    assert graph.labels == ["10", "9", "x"]
    assert (len(graph.edges), graph.edges[0], graph.edges[-1]) == (
        1_000_001,
        ("10", "9"),
        ("9", "x"),
    )


@pytest.mark.parametrize("workers", [1, 4])
def test_the_first_fault_is_the_one_named_however_many_threads_parse(workers):
    with pytest.raises(InputError, match="line 5001: expected two vertices"):
        parse("1 2\r\n" * 5000 + "3\n" + "1 2\n" * 50 + "4\n\0", block_size=64, workers=workers)


def test_a_preamble_of_any_length_is_passed_over():
    assert parse("# remark\n" * 30_000 + "from,to\n1,2\n").edges == [(1, 2)]
