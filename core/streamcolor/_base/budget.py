"""The memory budget."""

import ctypes
import functools
import math
import os
import re
import sys
from typing import Any

import attrs

from streamcolor._base.errors import UsageError
from streamcolor._base.limits import Limit, tightest_limit
from streamcolor._base.wording import flag

MB = 1 << 20
DEFAULT = 256 * MB
_MOST_BUFFERS = 8 * MB
# Under a limit, a budget comes in such steps, so that the same command gets the same one each time.
# Where not even one is left, a small graph is still worth the attempt.
_STEP = 32 * MB
_UNITS = {"": 1, "k": 1 << 10, "m": MB, "g": 1 << 30, "t": 1 << 40}


def parse_size(size: int | str) -> int:
    """Bytes, from a number of them or from text such as "64MB" or "1.5G"."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?)?b?", str(size).strip().lower())
    if match is None or float(match[1]) == 0:
        raise UsageError(f"{size!r} is not a memory size. Write it like 64MB or 2GB.")
    return int(float(match[1]) * _UNITS[match[2] or ""])


def format_size(size: int) -> str:
    """A size as `--memory` takes it, rounded up."""
    return f"{math.ceil(size / MB)}MB" if size >= MB else f"{math.ceil(size / 1024)}KB"


def physical_memory() -> int | None:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return None


def return_freed_memory() -> None:
    """Give freed memory back to the system, which counts it against a container until then.

    glibc keeps freed blocks of up to 32 MB, and the next step's arrays may not fit in them.
    """
    if (trim := _trim()) is not None:
        trim(ctypes.c_size_t(0))


@functools.cache
def _trim() -> Any:
    return getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def with_buffers(needed: int) -> int:
    """The least budget that leaves this many bytes beside its buffers."""
    return needed + min(needed // 15 + 1, _MOST_BUFFERS)


def out_of_memory() -> UsageError:
    """For an allocation that failed, though the budget allowed it or did not count it."""
    cause = f", since {limit}" if (limit := tightest_limit()) else ""
    return UsageError(
        f"the memory ran out{cause}. Allow more, or give a smaller budget with {flag('memory')}."
    )


@attrs.define
class Budget:
    """The bound on all that grows with the input. A default one grows; a given one refuses."""

    total: int = DEFAULT
    given: bool = False
    census: Any = None
    """Set while an input is read only to be sized. Label tables then count into it."""
    _limit: Limit | None = attrs.field(default=None, init=False)
    _room: float = attrs.field(default=math.inf, init=False)
    """The most that it can be under that limit."""
    ran_out_early: bool = attrs.field(default=False, init=False)
    """Whether it was refused before the input had been read to its end."""

    @classmethod
    def of(cls, memory: int | str | None) -> "Budget":
        """The budget of a job, cut down to what the limits on this process leave."""
        budget = cls() if memory is None else cls(parse_size(memory), given=True)
        if limit := tightest_limit():
            budget._limit, budget._room = limit, (room := max(limit.room(), _STEP))
            if budget.total > room or not budget.given:
                # It stays a step below the limit, unless the vertices need that step too.
                budget.total = min(budget.total, max(room // _STEP - 1, 1) * _STEP)
                budget.given = False
        return budget

    def shortage(self, needed: int) -> str | None:
        """Why this many bytes cannot be had here, whatever the budget, if they cannot."""
        if needed > self._room:
            return f"{self._limit}, which leaves {format_size(int(self._room))}"
        if (physical := physical_memory()) is not None and needed > physical:
            return f"this machine has {format_size(physical)}"
        return None

    @property
    def buffers(self) -> int:
        """The part that is set aside for the batches of a pass, over all threads."""
        return min(self.total // 16, _MOST_BUFFERS)

    def leaves_room(self, needed: int) -> bool:
        """Whether this many bytes fit beside the buffers."""
        return needed <= self.total - self.buffers

    def share(self, held: int, least: int, purpose: str, buffered: bool = True) -> int:
        """The bytes that are left beside `held`, and beside the buffers if `buffered`.

        The budget is refused, or grows, unless at least `least` bytes are left.
        """
        self.require(with_buffers(held + least) if buffered else held + least, purpose)
        return self.total - held - buffered * self.buffers

    def require(self, needed: int, purpose: str) -> None:
        """Make sure that the budget is at least `needed` bytes."""
        if needed > self.total:
            self._require(needed, purpose, f"{flag('memory', format_size(needed))} would do.")

    def require_so_far(self, needed: int, purpose: str) -> None:
        """As `require`, in the middle of an input whose rest may need more."""
        advice = (
            f"It takes at least {format_size(needed)}. Try "
            f"{flag('memory', format_size(2 * needed))}, which is an estimate, since the rest of "
            f"the input is unknown. Without {flag('memory')}, the budget grows to what is needed."
        )
        self.ran_out_early = self.given and needed > self.total
        self._require(needed, purpose, advice)

    def _require(self, needed: int, purpose: str, advice: str) -> None:
        if needed <= self.total:
            return
        if self.given:
            if needed > self._room:
                advice = f"It takes {format_size(needed)}, and {self.shortage(needed)}."
            raise UsageError(
                f"{flag('memory', format_size(self.total))} is too small for {purpose}. {advice}"
            )
        if shortage := self.shortage(needed):
            raise UsageError(
                f"{format_size(needed)} of memory would be needed for {purpose}, and {shortage}."
            )
        self.total = needed
