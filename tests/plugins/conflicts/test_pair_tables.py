"""Tables of pairs such as `student,exam`, whose rows or columns are colored."""

import io
import itertools
import random

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import streamcolor
from inputs import circumstances, upload
from streamcolor import InputError, UsageError
from streamcolor._input.opening import open_input

ENROLMENTS = "student,exam\nann,math\nann,art\nbob,math\nbob,math\ncy,law\nbob,bio\n"
EXAMS = {"art": 1, "bio": 1, "law": 1, "math": 2}, {("art", "math"), ("bio", "math")}


def conflicts(source, side="columns", **options):
    """Each label's number of sets, in vertex order, and the edges."""
    graph = open_input(source, circumstances([], conflicts=side, **options))
    labels = list(graph.labels)
    batches = (batch for part in range(graph.num_parts) for batch in graph.edges(part))
    edges = {(labels[min(e)], labels[max(e)]) for batch in batches for e in batch.tolist()}
    return dict(zip(labels, graph.structure.membership_counts().tolist(), strict=True)), edges


def by_definition(pairs):
    items = sorted({item for _, item in pairs})
    sets = {item: {owner for owner, one in pairs if one == item} for item in items}
    edges = {(u, v) for u, v in itertools.combinations(items, 2) if sets[u] & sets[v]}
    return {item: len(sets[item]) for item in items}, edges


def saved(write, **options):
    write(stream := io.BytesIO(), **options)
    return upload(stream.getvalue())


@pytest.mark.parametrize(
    ("student", "exam"), list(itertools.product([int, "n{}".format], repeat=2))
)
def test_every_kind_of_table_gives_the_conflicts_of_the_definition(student, exam):
    chance = random.Random(5)
    pairs = [(student(chance.randrange(25)), exam(chance.randrange(14))) for _ in range(50)]
    frame = pd.DataFrame(pairs, columns=["student", "exam"])
    for side, ordered in ("columns", pairs), ("rows", [pair[::-1] for pair in pairs]):
        sources = [frame, frame.astype(object), pa.Table.from_pandas(frame), pl.from_pandas(frame)]
        sources += [upload(frame.to_csv(index=False)), upload(frame.to_csv(sep=";"))]
        sources += [saved(frame.to_parquet), saved(frame.to_excel, index=False)]
        sources.append(upload(frame.to_csv(sep=" ", header=False, index=False)))
        for place, source in enumerate(sources):
            counts, edges = conflicts(source, side)
            assert (counts, edges) == by_definition(ordered), (side, place)
            assert list(counts) == sorted(counts)


def test_the_columns_are_taken_in_the_order_in_which_they_are_named():
    frame = pd.read_csv(io.StringIO(ENROLMENTS)).assign(fee=2.5)[["fee", "exam", "student"]]
    for source in frame, upload(frame.to_csv(index=False)), saved(frame.to_parquet):
        assert conflicts(source, columns="student,exam") == EXAMS


@pytest.mark.parametrize("students", [["ann", "ann", "bob"], range(3)])
def test_a_named_index_is_the_first_field(students):
    frame = pd.DataFrame({"exam": ["art", "law", "art"], "fee": 2.5}, students).rename_axis("who")
    for source in frame, pa.Table.from_pandas(frame), saved(frame.to_parquet):
        assert conflicts(source)[0] == {"art": 2, "law": 1}


def test_a_second_column_that_only_describes_the_first_is_refused():
    text = "student,name,exam\n1,Ann,art\n1,Ann,law\n2,Bob,art\n"
    with pytest.raises(InputError, match="cannot tell which of the columns"):
        conflicts(upload(text))
    assert conflicts(upload(text), columns="student,exam")[0] == {"art": 2, "law": 1}


def test_any_words_above_codes_are_a_header():
    assert conflicts(upload("Name,Prüfung\nann,M101\nann,K7\n"))[0] == {"K7": 1, "M101": 1}


def test_a_timetable_from_a_pipe_is_colored_and_verified(cli, tmp_path):
    colors = streamcolor.color(upload(ENROLMENTS), conflicts="columns").to_dict()
    assert colors.keys() == EXAMS[0].keys()
    assert colors["math"] not in (colors["art"], colors["bio"])
    (table := tmp_path / "enrolments.csv").write_text(ENROLMENTS)
    slots, how = tmp_path / "slots.csv", ["--conflicts", "columns", "--format", "edgelist"]
    assert cli("color", table, *how, "-o", slots).status == 0
    assert cli("verify", table, *how, "--coloring", slots).status == 0
    with pytest.raises(streamcolor.ImproperColoringError):
        streamcolor.verify(table, dict.fromkeys(colors, 0), conflicts="columns")


def test_a_matrix_remains_a_matrix():
    assert streamcolor.color(np.array([[0, 1], [1, 1], [5, 0]]), conflicts="rows").num_colors == 2
    bare = streamcolor.color(upload("2 4 2\n1 1\n1 2\n"), conflicts="columns")
    assert list(bare.labels) == [1, 2, 3, 4]
    with pytest.raises(UsageError, match="is for a table of pairs"):
        streamcolor.color(np.eye(2), conflicts="rows", columns="1,2")
    with pytest.raises(UsageError, match="takes a sparse matrix, and this is a table"):
        streamcolor.color(upload(ENROLMENTS), conflicts="hessian")
    with pytest.raises(InputError, match="in the format 'dimacs'"):
        streamcolor.color(upload("p edge 2 1\ne 1 2\n"), conflicts="columns")


def test_the_budget_that_a_refusal_advises_will_do(tmp_path):
    rows = (f"student{row // 3},{row * 7 % 500}\n" for row in range(150_000))
    (table := tmp_path / "enrolments.csv").write_text("".join(rows))
    with pytest.raises(UsageError, match="would do") as caught:
        streamcolor.color(table, conflicts="columns", memory="1MB")
    advised = str(caught.value).split('"')[-2]
    assert len(streamcolor.color(table, conflicts="columns", memory=advised).colors) == 500


@pytest.mark.parametrize(
    "text",
    [
        ",math,art,law,bio\nann,1,1,0,0\nbob,1,0,0,1\n",
        "student,math,art\nann,1,\nbob,1,1\ncy,,1\ndee,,1\n",
        "0.5,0,0,2\n0,0,3,1\n4,7,0,0\n",
        "A,B,C\n0,1,0\n1,0,1\n0,1,0\n",
    ],
)
def test_a_dense_matrix_is_not_taken_for_pairs(text):
    for source in upload(text), pd.read_csv(io.StringIO(text)):
        with pytest.raises(InputError, match="looks like a matrix, not a table of pairs"):
            conflicts(source)


def test_parts_are_matched_by_name_and_further_columns_are_passed_over():
    first, second = "student,exam,resit\nann,math,0\nann,art,0\n", "exam,student\nmath,bob\n"
    counts, edges = conflicts([upload(first), upload(second)])
    assert (counts, edges) == ({"art": 1, "math": 2}, {("art", "math")})
