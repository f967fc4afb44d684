"""The example programs on conflict graphs give right answers."""

import json
import runpy

from support import ROOT


def run_example(name, monkeypatch, *arguments):
    monkeypatch.setattr("sys.argv", [name, *map(str, arguments)])
    return runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")


def test_a_heisenberg_ring_needs_three_circuits(monkeypatch, capsys):
    run_example("group_hamiltonian.py", monkeypatch)
    first, *circuits = capsys.readouterr().out.splitlines()
    assert first == "48 terms need 3 circuits"
    assert sorted(line.split()[2] for line in circuits) == [f"{c * 12}:" for c in "XYZ"]


def test_a_hamiltonian_may_come_from_a_file(monkeypatch, capsys, tmp_path):
    (tmp_path / "terms.json").write_text(json.dumps({"XI": 1, "IZ": 2}))
    run_example("group_hamiltonian.py", monkeypatch, tmp_path / "terms.json")
    assert "measure in XZ: 2 terms" in capsys.readouterr().out


def test_a_few_differences_recover_the_jacobian(monkeypatch):
    names = run_example("sparse_jacobian.py", monkeypatch)
    assert len(names["differences"]) <= 8
    assert abs(names["estimate"] - names["exact"]).max() < 1e-5


def test_a_timetable_keeps_its_rules_and_its_repair_moves_few_exams(monkeypatch):
    names = run_example("exam_timetable.py", monkeypatch)
    rows, before, after = names["enrolments"], names["before"], names["after"]
    rows = rows.assign(slot=rows["exam"].map(after))
    assert not rows.duplicated(["student", "slot"]).any()
    assert rows["slot"].value_counts().max() <= 150
    assert max(after[exam] for exam in names["largest"]) < 8
    assert 3 <= sum(before[exam] != after[exam] for exam in after) <= 7


def test_a_few_differences_recover_a_hessian_with_a_dense_row(monkeypatch):
    names = run_example("sparse_hessian.py", monkeypatch)
    assert len(names["differences"]) == 4
    assert abs(names["estimate"] - names["exact"]).max() < 1e-5


def test_grouping_for_shots_lowers_the_error_of_an_energy(monkeypatch):
    errors = run_example("estimate_energy.py", monkeypatch)["errors"]
    assert errors["shots"] < 0.85 * errors["groups"]
