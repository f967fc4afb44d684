"""Color graphs whose edges do not fit in memory.

>>> import streamcolor
>>> streamcolor.color([("a", "b"), ("b", "c")]).num_colors
2
"""

import importlib
from typing import TYPE_CHECKING, Any

from streamcolor._api import color, verify
from streamcolor._base.edges import distinct_edges
from streamcolor._base.errors import (
    AlgorithmError,
    ContractError,
    ImproperColoringError,
    InputError,
    PluginError,
    StorageError,
    StreamColorError,
    UsageError,
)
from streamcolor._base.kernel import Array, frozen, kernel
from streamcolor._interface.adversary import Adversary
from streamcolor._interface.algorithm import Algorithm, Savable, declared
from streamcolor._interface.backends import HashFamily, OfflineColorer, Rows
from streamcolor._interface.coloring import Coloring, Interrupted
from streamcolor._interface.contract import Contract, Invariant, checking_contracts
from streamcolor._interface.events import Answered, Event
from streamcolor._interface.folds import Fold, FoldAlgorithm, Passes, State
from streamcolor._interface.graph import Graph
from streamcolor._interface.marker import hookimpl
from streamcolor._interface.run import Run
from streamcolor._interface.source import Source
from streamcolor._labels.sequences import Labels
from streamcolor._plugins.registry import load_plugin

if TYPE_CHECKING:
    from streamcolor._session import Session

__all__ = [
    "Adversary",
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
    "Savable",
    "Session",
    "Source",
    "State",
    "StorageError",
    "StreamColorError",
    "UsageError",
    "checking_contracts",
    "color",
    "declared",
    "distinct_edges",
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
