"""Constraints as an office keeps them: in spreadsheets with its own headers, and in data frames."""

import pandas as pd
import pytest

import streamcolor
from streamcolor import AlgorithmError, InputError, UsageError

CLASHES = [("Art 1", "Law 2"), ("Law 2", "Music")]
PLAN = {"Art 1": 4, "Law 2": 2, "Music": 7}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "table.csv").write_text(text)
        return path

    return save


@pytest.mark.parametrize("option", ["precolored", "start"])
def test_a_plan_may_have_any_header(saved, option):
    path = saved("Exam,Slot\nArt 1,4\nLaw 2,2\nMusic,7\n")
    assert streamcolor.color(CLASHES, **{option: path}).to_dict() == PLAN
    streamcolor.verify(CLASHES, path)


def test_a_vertex_with_a_word_for_a_color_is_no_header(saved):
    with pytest.raises(InputError, match="line 1: the color of vertex 'Music' is 'Monday'"):
        streamcolor.color(CLASHES, precolored=saved("Music,Monday\nArt 1,4\n"))


def test_a_session_has_no_graph_to_tell_a_header_by_and_says_how_to_name_it(saved):
    with pytest.raises(InputError, match="If this is a header, name that column 'color'"):
        streamcolor.Session(start=saved("Exam,Slot\nArt 1,4\n"))


def test_extra_columns_are_named_as_the_fault(saved):
    with pytest.raises(InputError, match="Remove any other columns"):
        streamcolor.color(CLASHES, weights=saved("Exam,Room,Students\nMusic,5,30\n"))


def test_what_excel_and_pandas_add_to_a_table_changes_nothing(saved):
    plan = streamcolor.color(CLASHES, colors="1-3", barred=saved("sep=;\nExam;Slot\nLaw 2;1\n"))
    assert plan.to_dict() == {"Art 1": 1, "Law 2": 2, "Music": 1}
    for weights in (saved("Exam,Students,\nLaw 2,9.0,\n"), {"Law 2": 9.0}):
        seated = streamcolor.color(CLASHES, weights=weights, max_class_size={5: 2.0, 6: 9})
        assert seated.report["class_weights"] == [2, 9]
    with pytest.raises(InputError, match=r"the weight of vertex 'Law 2' is 9\.5"):
        streamcolor.color(CLASHES, weights={"Law 2": 9.5})


def test_the_columns_of_colored_edges_may_come_in_any_order(saved):
    path = saved("color,source,target\n2,1,0\n")
    assert streamcolor.color([(0, 1), (1, 2)], conflicts="edges", precolored=path).colors[0] == 2


@pytest.mark.parametrize("text", ['{"Law 2":[1,2],"Music":3}', '{\n "Law 2": [\n  1,\n  2\n ]\n}'])
def test_lists_may_be_json(saved, text):
    assert streamcolor.color(CLASHES, colors="1-3", barred=saved(text)).to_dict()["Law 2"] == 3
    assert streamcolor.color(CLASHES, lists=saved(text)).to_dict()["Law 2"] in (1, 2)
    with pytest.raises(InputError, match="line 1: expected an object"):
        streamcolor.color(CLASHES, barred=saved('[["Music", 1]]'))


@pytest.mark.parametrize("colors", [[1, 2], [1.0, 2.0], [[1], [1, 2]]])
def test_the_index_of_a_saved_frame_is_not_taken_for_the_vertex(saved, colors):
    barred = saved(pd.DataFrame({"vertex": [2, 2], "color": colors}).to_csv())
    assert streamcolor.color([(0, 1), (1, 2)], colors="1-3", barred=barred).colors[2] == 3
    with pytest.raises(InputError, match="line 2: expected a row as the header"):
        streamcolor.color([(0, 1)], barred=saved(",vertex,color\n0,1,1.5\n"))


def test_edges_have_their_lists_in_the_columns_of_their_colorings(saved):
    table = pd.DataFrame([("Music", "Law 2", 1)], columns=["source", "target", "color"])
    for barred in (table, saved(table.to_csv(index=False))):
        rounds = streamcolor.color(CLASHES[::-1], conflicts="edges", colors="1-2", barred=barred)
        assert rounds.to_dict() == {CLASHES[0]: 1, CLASHES[1]: 2}
    with pytest.raises(InputError, match=r'rows are for edges.*conflicts="edges"'):
        streamcolor.verify(CLASHES, saved(table.to_csv(index=False)))


def test_a_range_in_a_list_is_not_blamed_on_the_label(saved):
    with pytest.raises(InputError, match="Write out each color of a range"):
        streamcolor.color(CLASHES, barred=saved("Music,1-3\n"))


def test_a_number_of_colors_given_as_the_colors_is_explained():
    with pytest.raises(AlgorithmError, match=r'only color allowed is 20.*colors="1-20"'):
        streamcolor.color(CLASHES, colors="20")


def test_matches_under_home_and_away_have_a_header(saved):
    rounds = streamcolor.color(saved("Home,Away\nAjax,Lyon\nLyon,Roma\n"), conflicts="edges")
    assert set(rounds.to_dict()) == {("Ajax", "Lyon"), ("Lyon", "Roma")}


def frame(items):
    return pd.DataFrame(list(items), columns=["label", "value"])


def test_a_data_frame_stands_for_a_file():
    for option in ("precolored", "start"):
        assert streamcolor.color(CLASHES, **{option: frame(PLAN.items())}).to_dict() == PLAN
    session = streamcolor.Session(start=frame(PLAN.items()))
    session.add_edges(CLASHES)
    assert session.changes() == PLAN
    seated = streamcolor.color(CLASHES, weights=frame([("Law 2", 9)]), max_class_size={5: 2, 6: 9})
    assert seated.to_dict() == {"Art 1": 5, "Law 2": 6, "Music": 5}


def test_a_data_frame_of_edges_has_two_columns_for_each_label():
    rounds = pd.DataFrame([(*CLASHES[0], 8), (*CLASHES[1], 3)])
    kept = streamcolor.color(CLASHES, conflicts="edges", precolored=rounds)
    assert kept.to_dict() == {CLASHES[0]: 8, CLASHES[1]: 3}
    with pytest.raises(UsageError, match=r"columns are \[0, 1, 2\]"):
        streamcolor.color(CLASHES, precolored=rounds)


@pytest.mark.parametrize("rows", [[1, 2, 3], [[1, 2], [3]]])
def test_every_row_of_a_label_counts(rows):
    table = frame(("Music", row) for row in rows)
    for barred in (table, table.set_index("label")["value"]):
        assert streamcolor.color(CLASHES, barred=barred, colors="1-4").to_dict()["Music"] == 4


@pytest.mark.parametrize("text", ["", "Exam,Students\n"])
def test_a_file_with_no_weights_does_not_weigh_each_exam_as_one_student(saved, text):
    with pytest.raises(InputError, match="no vertex is given a weight"):
        streamcolor.color(CLASHES, weights=saved(text), max_class_size=150)
