"""Jacobians and Hessians come back exactly, and star colorings follow their definition."""

import itertools

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from streamcolor import ImproperColoringError, InputError, UsageError
from streamcolor_plugins import derivatives
from streamcolor_plugins.conflicts.derivatives import star
from streamcolor_plugins.conflicts.derivatives.star import star_first_fit
from support import CORPUS, events, needs_corpus

seeds, sizes = st.integers(0, 2**32), st.integers(0, 25)
densities = st.sampled_from([0.03, 0.1, 0.3, 1.0])
layouts = st.sampled_from(["csr", "csc", "coo", "lil", "dense"])
PATH = scipy.sparse.eye_array(4, k=1, format="csr")


def random_matrix(random, shape, density):
    """Some of its rows and columns are empty, and some are full."""
    kept = random.random(shape) < density
    kept[random.random(shape[0]) < 0.05] = True
    kept[random.random(shape[0]) < 0.1] = kept[:, random.random(shape[1]) < 0.1] = False
    return random.normal(size=shape) * kept


def stored(matrix, layout):
    return matrix if layout == "dense" else scipy.sparse.coo_array(matrix).asformat(layout)


def lost_entries(joined, colors):
    """The edges in the middle of a path of four colored vertices that has only two colors."""
    alike = (colors[:, None] == colors) & (colors >= 0)
    twice = joined.astype(int) @ alike > 1
    return np.argwhere(np.triu(joined & twice & twice.T))


@settings(max_examples=60)
@given(seeds, sizes, sizes, densities, layouts, st.sampled_from(["columns", "rows"]))
def test_a_jacobian_is_recovered_exactly(seed, height, width, density, layout, by):
    matrix = random_matrix(np.random.default_rng(seed), (height, width), density)
    plan = derivatives.jacobian(stored(matrix, layout), by=by)
    assert plan.seeds.shape == (width if by == "columns" else height, plan.coloring.num_colors)
    recovered = plan.recover((matrix if by == "columns" else matrix.T) @ plan.seeds)
    assert isinstance(recovered, scipy.sparse.csr_array)
    assert np.array_equal(recovered.toarray(), matrix)


@settings(max_examples=60)
@given(seeds, sizes, densities, layouts, st.sampled_from([np.tril, np.triu, np.copy]))
def test_a_hessian_is_recovered_exactly_from_either_triangle(seed, size, density, layout, half):
    random = np.random.default_rng(seed)
    lower = np.tril(random_matrix(random, (size, size), density), -1)
    matrix = lower + lower.T + np.diag(random.normal(size=size))
    plan = derivatives.hessian(stored(half(lower + lower.T), layout), contracts=True)
    assert np.array_equal(plan.recover(matrix @ plan.seeds).toarray(), matrix)
    noisy = plan.recover(random.normal(size=plan.seeds.shape)).toarray()
    assert np.array_equal(noisy, noisy.T)
    assert plan.coloring.num_colors <= derivatives.jacobian(matrix).coloring.num_colors


@settings(max_examples=60)
@given(seeds, st.integers(1, 16), densities)
def test_star_first_fit_and_its_check_follow_the_definition(seed, size, density):
    random = np.random.default_rng(seed)
    joined = np.triu(random.random((size, size)) < density, 1)
    joined |= joined.T
    rows = scipy.sparse.csr_array(joined)

    def first_fit(order, colors):
        for vertex in order:
            for colors[vertex] in itertools.count():
                is_proper = colors[vertex] not in colors[joined[vertex]]
                if is_proper and not len(lost_entries(joined, colors)):
                    break
        return colors

    whole = first_fit(random.permutation(size), np.full(size, -1))
    presets = np.where(random.random(size) < 0.4, whole * random.choice([1, 2**40]), -1)
    order = random.permutation(np.flatnonzero(presets < 0))
    arrays = rows.indptr.astype(np.int64), rows.indices.astype(np.uint32)
    found = star_first_fit(*arrays, order, presets, False, size)
    assert found.tolist() == first_fit(order, presets.copy()).tolist()

    kept = {vertex: color for vertex, color in enumerate(presets.tolist()) if color >= 0}
    plan = derivatives.hessian(joined, precolored=kept, effort=2)
    assert not len(lost_entries(joined, plan.coloring.colors))
    assert np.array_equal(plan.recover(joined @ plan.seeds).toarray(), joined)

    proper = streamcolor.color(rows, order="random", seed=seed)
    if len(lost := lost_entries(joined, proper.colors)):
        with pytest.raises(ImproperColoringError, match=f"recovered.*all: {len(lost)}") as caught:
            streamcolor.verify(rows, proper, conflicts="hessian")
        assert caught.value.edge == tuple(lost[0])
    else:
        streamcolor.verify(rows, proper, conflicts="hessian")


def test_an_arrow_needs_few_colors_wherever_its_dense_rows_are():
    arrow = scipy.sparse.diags_array([1.0] * 6, offsets=range(6), shape=(3000, 3000)).tolil()
    arrow[:5] = 1
    for pattern in (arrow.tocsr(), arrow.tocsr()[::-1, ::-1]):
        report = derivatives.hessian(pattern).coloring.report
        assert (report["colors"], len(report["clique"])) == (16, 11)
        assert len(events(report, "round-ended")) == 5


def test_a_dense_block_in_a_large_sparse_pattern_is_colored_by_lists(monkeypatch):
    calls, by_lists = [], star._Job.by_lists
    monkeypatch.setattr(star._Job, "by_lists", lambda *given: calls.append(1) or by_lists(*given))
    matrix = scipy.sparse.block_diag([np.ones((150, 150)), scipy.sparse.eye_array(20_000)])
    plan = derivatives.hessian(matrix)
    assert (plan.coloring.num_colors, bool(calls)) == (150, True)


def test_a_stencil_gets_its_plain_column_coloring():
    line = scipy.sparse.diags_array([1.0] * 3, offsets=[-1, 0, 1], shape=(9, 9))
    stencil = scipy.sparse.kron(scipy.sparse.kron(line, line, "csr"), line, "csr")
    assert derivatives.hessian(stencil).coloring.num_colors == 27


@pytest.mark.slow
@needs_corpus
@pytest.mark.parametrize("name", ["bcsstk13", "zenios"])
def test_no_more_colors_than_the_best_of_casadi(name):
    casadi = pytest.importorskip("casadi")
    path = CORPUS / "mtx" / f"{name}.mtx"
    entries = scipy.io.mmread(path, spmatrix=False)
    size = entries.shape[0]
    whole = casadi.Sparsity.triplet(size, size, entries.row.tolist(), entries.col.tolist())
    whole += casadi.Sparsity.diag(size)
    stars = (
        star(order) for star in (whole.star_coloring, whole.star_coloring2) for order in (0, 1)
    )
    best = min(seeds.size2() for seeds in (*stars, whole.uni_coloring()))
    assert streamcolor.color(path, conflicts="hessian").num_colors <= best


def test_the_command_line_colors_and_verifies_a_hessian(cli, tmp_path):
    path, colors = tmp_path / "path.mtx", tmp_path / "colors.tsv"
    scipy.io.mmwrite(path, PATH)
    assert cli("color", path, "--conflicts", "hessian", "-o", colors).status == 0
    assert cli("verify", path, "--conflicts", "hessian", "--coloring", colors).status == 0
    colors.write_text("1\t0\n2\t1\n3\t0\n4\t1\n")
    result = cli("verify", path, "--conflicts", "hessian", "--coloring", colors)
    assert result.status == 1
    assert "2 - 3 breaks the rule that each entry" in " ".join(result.err.split())


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "deterministic"},
        {"algorithm": "robust"},
        {"lists": {0: [1, 2, 3]}},
        {"balance": True},
        {"max_class_size": 2},
        {"start": {0: 0}},
        {"greedy_passes": 0},
    ],
)
def test_what_knows_only_edges_is_refused_for_a_hessian(options):
    with pytest.raises(UsageError, match="cannot make sure that each entry"):
        derivatives.hessian(PATH, **options)


def test_bad_patterns_presets_and_products_are_refused():
    with pytest.raises(InputError, match=r"a Hessian is square.*\(2, 3\)"):
        derivatives.hessian(np.ones((2, 3)))
    with pytest.raises(InputError, match=r"cannot be kept.*recovered"):
        derivatives.hessian(PATH, precolored={0: 0, 1: 1, 2: 0, 3: 1})
    with pytest.raises(UsageError, match="not 'cols'"):
        derivatives.jacobian(PATH, by="cols")
    with pytest.raises(UsageError, match=r"matrix.T @ plan.seeds.*\(3, 2\), not \(2, 2\)"):
        derivatives.jacobian(np.ones((2, 3)), by="rows").recover(np.ones((2, 2)))


@settings(max_examples=80)
@given(seeds, sizes, sizes, densities, layouts)
def test_both_sides_recover_exactly_and_never_need_more_products(
    caplog, seed, height, width, density, layout
):
    random = np.random.default_rng(seed)
    matrix = random_matrix(random, (height, width), density)
    matrix[:, random.random(width) < 0.08] = 3
    plan = derivatives.jacobian(stored(matrix, layout), by="both")
    recovered = plan.recover(matrix @ plan.seeds, matrix.T @ plan.row_seeds)
    assert np.array_equal(recovered.toarray(), matrix)
    one_sided = (derivatives.jacobian(matrix, by).seeds.shape[1] for by in ("columns", "rows"))
    assert plan.seeds.shape[1] + plan.row_seeds.shape[1] <= min(one_sided)
    assert not caplog.text


def test_a_dense_row_and_a_dense_column_cost_a_product_each():
    arrow = scipy.sparse.eye_array(2000, format="lil")
    arrow[0, :] = arrow[:, 0] = 2
    plan = derivatives.jacobian(arrow, by="both", effort=1)
    assert plan.seeds.shape[1] + plan.row_seeds.shape[1] == 3
    with pytest.raises(UsageError, match=r"matrix.T @ plan.row_seeds, which has the shape"):
        plan.recover(arrow @ plan.seeds, np.ones((2000, 9)))
    with pytest.raises(UsageError, match="does not take precolored="):
        derivatives.jacobian(arrow, by="both", precolored={0: 0})


@needs_corpus
@pytest.mark.parametrize(
    ("name", "most"),
    [("adder_dcop_05", 15), ("hangGlider_2", 21), ("lp_e226", 22), ("rajat19", 22)],
)
def test_circuits_and_control_problems_need_few_products_from_both_sides(name, most):
    matrix = scipy.io.mmread(CORPUS / "mtx" / f"{name}.mtx", spmatrix=False)
    plan = derivatives.jacobian(matrix, by="both")
    assert plan.seeds.shape[1] + plan.row_seeds.shape[1] <= most
    assert (plan.recover(matrix @ plan.seeds, matrix.T @ plan.row_seeds) != matrix).nnz == 0


def test_a_plan_that_loses_an_entry_is_rejected():
    pattern = scipy.sparse.csr_array(np.ones((2, 2), bool))
    with pytest.raises(ImproperColoringError, match=r"the entry \(1, 0\) alone.*all: 2"):
        derivatives.TwoSidedPlan(pattern, np.array([0, 0]), np.array([0, -1]))


@pytest.mark.parametrize("kind", ["columns", "rows", "both", "hessian"])
def test_a_product_that_no_entry_explains_gets_a_notice(caplog, kind):
    pattern, matrix = np.zeros((3, 3)), np.ones((3, 3))
    pattern[0, 1] = 1
    plan = (
        derivatives.hessian(pattern) if kind == "hessian" else derivatives.jacobian(pattern, kind)
    )
    plan.recover(matrix @ plan.seeds, *([matrix.T @ plan.row_seeds] if kind == "both" else []))
    assert "which no entry of the pattern explains" in caplog.text


@pytest.mark.parametrize(
    ("pattern", "is_doubtful"),
    [
        (([0, 1, 2], [0, 1, 2]), True),
        (np.nonzero(np.eye(2)), True),
        (([0, 1, 2], [0, 1, 2], [0.5, 1.5, -1.0]), True),
        ([(0, 0), (1, 1), (2, 2)], True),
        (np.array([[0, 1, 2], [2, 1, 0]]), True),
        ([[1, 0, 1], [0, 1, 0]], False),
        ([[1, 2], [3, 4]], False),
        (np.array([[0.0, 1, 2], [2, 1, 0]]), False),
    ],
)
def test_a_dense_pattern_that_may_be_indices_gets_a_notice(caplog, pattern, is_doubtful):
    assert len(derivatives.jacobian(pattern).seeds) == np.shape(pattern)[1]
    assert ("took the pattern for a dense" in caplog.text) == is_doubtful


def test_the_patterns_and_products_of_casadi_are_taken():
    casadi = pytest.importorskip("casadi")
    x = casadi.SX.sym("x", 6)
    symbolic = casadi.jacobian(x[1:] * x[:-1], x)
    matrix = casadi.Function("jacobian", [x], [symbolic])(np.arange(6.0))
    for pattern in (symbolic, matrix, matrix.sparsity()):
        plan = derivatives.jacobian(pattern)
        assert plan.seeds.shape == (6, 2)
        assert np.array_equal(plan.recover(matrix @ plan.seeds).toarray(), matrix.full())
    assert derivatives.hessian(casadi.Sparsity.diag(4)).seeds.shape == (4, 1)
    assert derivatives.jacobian(casadi.Sparsity(2, 3), by="both").seeds.shape == (3, 0)
    assert streamcolor.color(matrix.sparsity(), conflicts="rows").num_colors == 2


@pytest.mark.parametrize("pattern", [None, {1: 2}, np.ones(3), [[1], [1, 2]], np.ones((2, 3))])
def test_messages_name_no_option_that_derivatives_lacks(pattern):
    with pytest.raises(InputError) as caught:
        derivatives.hessian(pattern)
    assert "conflicts" not in str(caught.value)


@settings(max_examples=40)
@given(seeds, st.sampled_from([0.05, 0.3, 0.7]), st.booleans())
def test_bitsets_and_lists_give_the_same_star_coloring(seed, density, wary):
    random, size = np.random.default_rng(seed), 200
    joined = np.triu(random.random((size, size)) < density * random.random(size), 1)
    rows = scipy.sparse.csr_array(joined | joined.T)
    arrays = rows.indptr.astype(np.int64), rows.indices.astype(np.uint32)
    order = random.permutation(size)
    by_lists = star._Job(*arrays, order, np.full(size, -1), wary).by_lists(size)
    assert np.array_equal(star_first_fit(*arrays, order, None, wary, size), by_lists)
    assert star_first_fit(*arrays, order, None, wary, int(by_lists.max())) is None


def test_a_stored_zero_is_recovered_once_it_has_a_value():
    pattern = scipy.sparse.diags_array([[1.0, 1, 1], [0.0, 0]], offsets=[0, 1])
    matrix = np.array([[1, 2j, 0], [0, 3, 4], [0, 0, 5]])
    plan = derivatives.jacobian(pattern)
    assert np.array_equal(plan.recover(matrix @ plan.seeds).toarray(), matrix)


def test_nested_dense_rows_take_a_few_products_from_both_sides():
    children = np.arange(1, 1 + 20 + 400 + 8000)
    ends = np.r_[children, (children - 1) // 20, 0], np.r_[(children - 1) // 20, children, 0]
    matrix = scipy.sparse.csr_array((np.arange(1.0, len(ends[0]) + 1), ends))
    plan = derivatives.jacobian(matrix, by="both")
    assert plan.seeds.shape[1] + plan.row_seeds.shape[1] <= 8
    assert (plan.recover(matrix @ plan.seeds, matrix.T @ plan.row_seeds) != matrix).nnz == 0
