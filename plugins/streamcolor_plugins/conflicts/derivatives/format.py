"""The columns of a sparse matrix, joined when a row has an entry in both; or its rows, likewise.

Columns of one color share no row, so one finite difference recovers them all. Entries count
by pattern, stored zeros included. A Hessian is symmetric, and so needs fewer colors.
"""

from collections.abc import Iterable
from typing import Any

from streamcolor import Array, InputError, Source, UsageError, flag
from streamcolor.formats import GeneratedFormat, Inputs
from streamcolor_plugins.conflicts.derivatives.entries import entries_of
from streamcolor_plugins.conflicts.sets import pairs


class Conflicts(GeneratedFormat):
    """The columns or rows of a matrix or of a table of pairs, or a Hessian, as --conflicts says."""

    options = ("conflicts", *pairs.TABLE_OPTIONS)
    selected_by = "conflicts"
    also_named = (*pairs.TABLE_FORMATS, "npz", "mtx")

    def detect_object(self, source: Any) -> bool:
        return hasattr(source, "tocoo") and len(set(source.shape)) == 2

    def generate(self, inputs: Inputs) -> Source:
        side = inputs.options.conflicts
        if side is None and self.detect_object(inputs.source):
            advice = f"To color the columns of a Jacobian, pass {flag('conflicts', 'columns')}."
            if inputs.options.two_kinds:
                advice = "To color its entries as edges, pass np.column_stack(matrix.nonzero())."
            raise InputError(
                f"a matrix of shape {inputs.source.shape} is not square, so it is not an adjacency "
                f"matrix. {advice}"
            )
        if not isinstance(side, str) or side not in ("columns", "rows", "hessian"):
            given = "" if side is None else f", not {side!r}"
            raise UsageError(
                f"{flag('conflicts')} takes edges, cells, nodes, hessian, columns or rows{given}."
            )
        if pairs.holds_pairs(inputs):
            return pairs.read_pairs(inputs, side)
        pattern = _Pattern(inputs, side)
        if inputs.are_files:
            format = _read_files(inputs, pattern)
            return pattern.graph(range(1, pattern.count + 1) if format == "mtx" else None, format)
        _read_matrix(inputs, pattern)
        return pattern.graph(None, "matrix")


class _Pattern:
    """A matrix's entries, as the memberships of what is colored in the sets of the other axis."""

    def __init__(self, inputs: Inputs, side: str) -> None:
        from streamcolor_plugins.conflicts.sets.memberships import Memberships

        self._is_hessian, self._axis = side == "hessian", int(side != "rows")
        kind = Memberships
        if self._is_hessian:
            from streamcolor_plugins.conflicts.derivatives.hessian import HessianMemberships

            kind = HessianMemberships
        self._memberships = kind(inputs, "the matrix's entries")
        self._shape: tuple[int, int] | None = None
        self._mirrored = False
        self.count = 0

    def begin(self, shape: tuple[int, int], entries: int, is_triangle: bool) -> str | None:
        """Get ready for a matrix or a further part of it. Returns what is wrong with its shape."""
        if self._shape not in (None, shape):
            return (
                f"this matrix has the shape {shape}, and the one before it has {self._shape}. "
                "Several files must be parts of one matrix."
            )
        if self._is_hessian and shape[0] != shape[1]:
            return (
                f"a Hessian is square, and this matrix has the shape {shape}. For a Jacobian, "
                f"pass {flag('conflicts', 'columns')}."
            )
        self._shape, self.count = shape, shape[self._axis]
        self._mirrored = is_triangle or self._is_hessian
        self._memberships.expect(self._memberships_for(entries), self.count, shape[1 - self._axis])
        return None

    def _memberships_for(self, entries: int) -> int:
        return entries * (1 + self._mirrored) + self.count * self._is_hessian

    def require(self, shape: tuple[int, int], entries: int, least: int) -> None:
        """Ask for a budget of `least` bytes or more, which will do for a run on such a matrix."""
        if fault := self.begin(shape, entries, False):
            raise InputError(fault)
        self._memberships.require(self.count, more=self._memberships_for(entries), least=least)

    def add(self, *indices: Array) -> None:
        """Take the rows and the columns of some entries."""
        sets, items = indices[1 - self._axis], indices[self._axis]
        self._memberships.add(sets, items)
        if self._mirrored:
            self._memberships.add(items, sets)

    def graph(self, labels: range | None, format: str) -> Source:
        return self._memberships.graph(self.count, labels, format)


def _read_files(inputs: Inputs, pattern: _Pattern) -> str:
    """Several files each hold some entries of one matrix. Returns the format of the first."""
    from streamcolor.formats import StoredEntries
    from streamcolor_plugins.formats.mtx import read_entries, read_header

    formats = []
    for file in inputs.files():
        formats.append("npz" if StoredEntries.are_in(file) else "mtx")
        batches: Iterable[Iterable[Array]]
        if formats[-1] == "npz":
            batches = stored = StoredEntries(file, inputs.budget, inputs.notice)
            fault = pattern.begin(stored.shape, stored.count, False)
        else:
            header = read_header(file)
            fault = pattern.begin((header.rows, header.columns), header.entries, header.symmetric)
            batches = ((entries[:, :2] - 1).T for entries in read_entries(file, header))
        if fault:
            raise file.error(fault)
        for indices in batches:
            pattern.add(*indices)
    return formats[0] if formats else "mtx"


class _CopyBudget:
    """The budget for a matrix that must be copied to be read. A refusal covers the whole run."""

    def __init__(self, inputs: Inputs, pattern: _Pattern) -> None:
        self._inputs, self._pattern = inputs, pattern

    def require(self, needed: int, _purpose: str) -> None:
        matrix = self._inputs.source
        if needed > self._inputs.budget.total:
            self._pattern.require(matrix.shape, int(matrix.nnz), needed)


def _read_matrix(inputs: Inputs, pattern: _Pattern) -> None:
    shape, count, batches = entries_of(inputs.source, _CopyBudget(inputs, pattern), inputs.notice)
    if fault := pattern.begin(shape, count, False):
        raise InputError(fault)
    for indices in batches:
        pattern.add(*indices)
