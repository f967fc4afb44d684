"""The kernel for lines of two short integers agrees with the general parser, or gives up."""

from hypothesis import given
from hypothesis import strategies as st

from streamcolor._text import parser
from streamcolor.formats import Dialect, Edges, PlainRows

short = st.integers(1, 8).flatmap(lambda digits: st.integers(0, 10**digits - 1)).map(str)
odd = st.sampled_from(
    ["", "0", "00", "07", "-1", "+1", "1.5", "123456789", "1 ", "#", '"3"', "\r", "é"]
)


def parsed(text, delimiter, plain, fast):
    reader = parser.Parser(Dialect(delimiter=delimiter, comments=("#",)), plain)
    reader._bare = fast
    result = reader.parse(text.encode())
    rows = None if isinstance(result.content, Edges) else result.content.offsets.tolist()
    return (result.content.codes.tolist(), rows, result.num_lines), reader._bare


@given(
    st.lists(st.tuples(short, short), min_size=1, max_size=60),
    st.sampled_from([(" ", None), ("\t", None), (",", ",")]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_plain_lines_take_the_fast_kernel(monkeypatch, pairs, separator, ending):
    monkeypatch.setattr(parser, "_LARGE_BLOCK", 1)
    text = "".join(separator[0].join(pair) + ending for pair in pairs)
    expected = [[int(u), int(v)] for u, v in pairs], None, len(pairs)
    assert parsed(text, separator[1], PlainRows(), fast=True) == (expected, True)


@given(
    st.lists(st.tuples(short, short), max_size=12),
    st.tuples(short | odd, st.sampled_from([" ", "  ", ",", "\t", ""]), short | odd),
    st.sampled_from(["\n", "\r\n", "\r", " 5\n", "\n\n"]),
    st.sampled_from(["\n", "\r\n"]),
    st.integers(0, 12),
    st.sampled_from(
        [PlainRows(), PlainRows(extra=None), PlainRows(lowest=1, highest=(10**5, 10**7))]
    ),
)
def test_any_other_line_reads_as_it_does_without_that_kernel(
    monkeypatch, pairs, line, its_ending, ending, place, plain
):
    monkeypatch.setattr(parser, "_LARGE_BLOCK", 1)
    lines = [" ".join(pair) + ending for pair in pairs]
    lines.insert(place, "".join(line) + its_ending)
    text = "".join(lines)
    assert parsed(text, None, plain, fast=True)[0] == parsed(text, None, plain, fast=False)[0]
