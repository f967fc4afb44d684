"""Color graphs whose edges do not fit in memory.

Examples:
    >>> import streamcolor
    >>> streamcolor.color([("a", "b"), ("b", "c")]).num_colors
    2
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamcolor._api import color, verify
    from streamcolor._base.compiling.clock import working_seconds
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
    from streamcolor._base.grouping import group_keys
    from streamcolor._base.intrinsics import count_bits, lean
    from streamcolor._base.kernel import Array, frozen, kernel
    from streamcolor._base.threads import each_on_a_thread
    from streamcolor._base.wording import checked_option, flag
    from streamcolor._compare import compare
    from streamcolor._interface.adversary import Adversary
    from streamcolor._interface.algorithm import Algorithm, Savable, declared, hookimpl
    from streamcolor._interface.backends import HashFamily, OfflineColorer, Rows
    from streamcolor._interface.coloring import Coloring, Interrupted
    from streamcolor._interface.contract import Contract, Invariant, checking_contracts
    from streamcolor._interface.events import Answered, ChangesReported, Event
    from streamcolor._interface.folds import Fold, FoldAlgorithm, Passes, State
    from streamcolor._interface.graph import Graph
    from streamcolor._interface.problem import Problem
    from streamcolor._interface.refutation import Refutation
    from streamcolor._interface.run import Run
    from streamcolor._interface.source import Source
    from streamcolor._interface.structure import Structure
    from streamcolor._labels.sequences import Labels
    from streamcolor._plugins.registry import load_plugin
    from streamcolor._session import Session
    from streamcolor._session.duel import duel

__all__ = [
    "Adversary",
    "Algorithm",
    "AlgorithmError",
    "Answered",
    "Array",
    "ChangesReported",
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
    "Problem",
    "Refutation",
    "Rows",
    "Run",
    "Savable",
    "Session",
    "Source",
    "State",
    "StorageError",
    "StreamColorError",
    "Structure",
    "UsageError",
    "checked_option",
    "checking_contracts",
    "color",
    "compare",
    "count_bits",
    "declared",
    "distinct_edges",
    "duel",
    "each_on_a_thread",
    "flag",
    "frozen",
    "group_keys",
    "hookimpl",
    "kernel",
    "lean",
    "load_plugin",
    "verify",
    "working_seconds",
]

# A name is imported when it is first used, so that the command line is ready for Ctrl-C at once.
_HOMES = {
    "_api": "color verify",
    "_base.compiling.clock": "working_seconds",
    "_base.edges": "distinct_edges",
    "_base.errors": "AlgorithmError ContractError ImproperColoringError InputError PluginError "
    "StorageError StreamColorError UsageError",
    "_base.grouping": "group_keys",
    "_base.intrinsics": "count_bits lean",
    "_base.kernel": "Array frozen kernel",
    "_base.threads": "each_on_a_thread",
    "_base.wording": "checked_option flag",
    "_compare": "compare",
    "_interface.adversary": "Adversary",
    "_interface.algorithm": "Algorithm Savable declared hookimpl",
    "_interface.backends": "HashFamily OfflineColorer Rows",
    "_interface.coloring": "Coloring Interrupted",
    "_interface.contract": "Contract Invariant checking_contracts",
    "_interface.events": "Answered ChangesReported Event",
    "_interface.folds": "Fold FoldAlgorithm Passes State",
    "_interface.graph": "Graph",
    "_interface.problem": "Problem",
    "_interface.refutation": "Refutation",
    "_interface.run": "Run",
    "_interface.source": "Source",
    "_interface.structure": "Structure",
    "_labels.sequences": "Labels",
    "_plugins.registry": "load_plugin",
    "_session": "Session",
    "_session.duel": "duel",
}

# Hidden from type checkers, which would otherwise accept any misspelled name.
if not TYPE_CHECKING:

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'streamcolor' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
