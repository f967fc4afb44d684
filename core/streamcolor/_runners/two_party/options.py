"""The options that travel to the second party. None of them can name code to load."""

from typing import Any

from streamcolor._base.errors import UsageError
from streamcolor._base.wording import flag

DEFAULT_TIMEOUT = 30.0
SHORTEST_TIMEOUT, LONGEST_TIMEOUT = 0.5, 1e6
SHARED = {
    "format": str,
    "member": str,
    "delimiter": str,
    "header": bool,
    "columns": str,
    "comment": str,
    "encoding": str,
    "ignore_counts": bool,
    "memory": str,
    "workers": int,
    "contracts": bool,
    "palette_size": str,
    "extra_bits": int,
}


def check_shared(options: dict[str, Any]) -> None:
    for name, value in options.items():
        if type(value) is not SHARED.get(name):
            raise UsageError(f"the option {name!r} cannot be sent with the value {value!r}.")
    if ":" in options.get("format", ""):
        raise UsageError(
            f"two-party takes only the name of an installed format for {flag('format')}."
        )


def refuse_url(name: str) -> None:
    """The second party never fetches what its peer names. The name may hold credentials."""
    if "://" in name:
        raise UsageError(
            "the second party's input must be a file on its own machine, and not a URL. "
            "Download it there first."
        )
