"""What an option takes. A kind checks a value, and says in words what it would accept."""

import math
import numbers
from typing import Any

import attrs


@attrs.frozen
class Kind:
    """Text on the command line, and in Python whatever the code that uses it accepts."""

    metavar: str | None = None

    @property
    def described(self) -> str:
        raise NotImplementedError

    def convert(self, value: Any) -> Any:
        """The value in its plain form, or None if it is not of this kind."""
        return value


@attrs.frozen
class Path(Kind):
    """A path on the command line. In Python, often the contents instead."""

    metavar: str = "FILE"
    is_read: bool = True
    """Whether the file is an input, which no output may replace."""


@attrs.frozen
class PluginName(Kind):
    metavar: str = "NAME"
    group: str = attrs.field(kw_only=True)
    """The end of the entry-point group that has the names."""


@attrs.frozen
class Whole(Kind):
    metavar: str = "N"
    least: int | None = None
    most: int | None = None

    @property
    def described(self) -> str:
        if self.most is not None and self.most - 1 == self.least:
            return f"{self.least} or {self.most}"
        if self.most is not None:
            return f"a whole number from {self.least} to {self.most:,}"
        return "a whole number" + ("" if self.least is None else f" of at least {self.least}")

    def convert(self, value: Any) -> int | None:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            return None
        is_low = self.least is not None and int(value) < self.least
        return None if is_low or (self.most is not None and int(value) > self.most) else int(value)


@attrs.frozen
class WholeOrPath(Whole):
    """One number for all, or an input file with a number for each."""

    metavar: str = "N|FILE"

    @property
    def described(self) -> str:
        return f"{super().described}, or a file that exists"


@attrs.frozen
class Seconds(Kind):
    metavar: str = "SECONDS"
    described = "a finite number of seconds, at least 0"

    def convert(self, value: Any) -> float | None:
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        return float(value) if is_number and 0 <= value < math.inf else None


@attrs.frozen
class Fraction(Kind):
    """On the command line, a number such as 0.5 or 1/3."""

    metavar: str = "0..1"


@attrs.frozen
class Switch(Kind):
    states: tuple[bool, ...] = attrs.field(default=(True,), kw_only=True)
    """The values that have a flag: `--name` for True, and `--no-name` for False."""
    described = "True or False"

    def convert(self, value: Any) -> bool | None:
        # NumPy's booleans are known by their dtype, since `--help` does not load NumPy.
        is_boolean = isinstance(value, bool) or getattr(value, "dtype", None) == "bool"
        return bool(value) if is_boolean else None


@attrs.frozen
class Choice(Kind):
    names: tuple[str, ...] = attrs.field(kw_only=True)

    @property
    def described(self) -> str:
        return f"{', '.join(self.names[:-1])} or {self.names[-1]}"

    def convert(self, value: Any) -> str | None:
        return value if isinstance(value, str) and value in self.names else None
