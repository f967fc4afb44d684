"""Color graphs whose edges do not fit in memory.

>>> import streamcolor
>>> streamcolor.color([("a", "b"), ("b", "c")]).num_colors
2
"""

import importlib
from typing import TYPE_CHECKING, Any

from streamcolor._algorithm import Algorithm, declared
from streamcolor._api import color, verify
from streamcolor._audit import Contract, Invariant, checking_contracts
from streamcolor._backends import HashFamily, OfflineColorer, Rows
from streamcolor._coloring import Coloring, Interrupted
from streamcolor._errors import (
    AlgorithmError,
    ContractError,
    ImproperColoringError,
    InputError,
    PluginError,
    StorageError,
    StreamColorError,
    UsageError,
)
from streamcolor._folds import Fold, FoldAlgorithm, Passes, State
from streamcolor._graph import Answered, Event, Graph, Run
from streamcolor._kernel import Array, frozen, kernel
from streamcolor._labels import Labels
from streamcolor._registry import load_plugin
from streamcolor._source import Source
from streamcolor.hooks import hookimpl

if TYPE_CHECKING:
    from streamcolor._session import Session

__all__ = [
    "Algorithm",
    "AlgorithmError",
    "Answered",
    "Array",
    "Coloring",
    "Contract",
    "ContractError",
    "Event",
    "Fold",
    "FoldAlgorithm",
    "Graph",
    "HashFamily",
    "ImproperColoringError",
    "InputError",
    "Interrupted",
    "Invariant",
    "Labels",
    "OfflineColorer",
    "Passes",
    "PluginError",
    "Rows",
    "Run",
    "Session",
    "Source",
    "State",
    "StorageError",
    "StreamColorError",
    "UsageError",
    "checking_contracts",
    "color",
    "declared",
    "frozen",
    "hookimpl",
    "kernel",
    "load_plugin",
    "verify",
]


def __getattr__(name: str) -> Any:
    # Sessions bring in Numba, which `import streamcolor` must not.
    if name == "Session":
        return importlib.import_module("streamcolor._session").Session
    raise AttributeError(f"module 'streamcolor' has no attribute {name!r}")
