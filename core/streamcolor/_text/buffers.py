"""The limits on input, and the share of the budget that reading takes."""

from typing import NamedTuple

from streamcolor._base.budget import MB
from streamcolor._text.context import ReadContext

MAX_LINE = 16 * MB
MAX_LONG_LINE = 128 * MB

# Tests set this, to put the boundaries between blocks anywhere.
_block_size: int | None = None
# For each byte of a block: its copies and codes in a parser, and what formats make of them.
_IN_PARSER, _DOWNSTREAM = 9, 12


class Plan(NamedTuple):
    block_size: int
    threads: int
    depth: int
    """The blocks that are in hand at once."""

    @property
    def nbytes(self) -> int:
        return self.block_size * (_IN_PARSER * self.depth + _DOWNSTREAM)


def plan(context: ReadContext) -> Plan:
    """The caller's thread reads, numbers and stores, and cannot keep more than three busy."""
    room = min(context.budget.total // 5, 40 * MB)
    threads = max(min(context.workers - 1, 3, room // (2 * MB)), 0)
    depth = threads + 2 if threads else 1
    size = min(max(room // (_IN_PARSER * depth + _DOWNSTREAM), 1 << 12), MB)
    return Plan(_block_size or size, threads, depth)
