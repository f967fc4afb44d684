"""Catching the slips in an algorithm's declarations that would otherwise be silent or obscure."""

import difflib
import inspect

import numpy as np

from streamcolor._base.errors import PluginError
from streamcolor._interface.algorithm import LATER_DECLARATIONS, Algorithm, declared
from streamcolor._labels.sequences import quote

_DECLARED = {name: value for name, value in vars(Algorithm).items() if not name.startswith("_")}
_NEAR = 0.9
# The hooks that came with the later declarations, and the one under which each is called.
_LATER_HOOKS = {
    "on_edge_removed": "takes_removals",
    "on_vertices_added": "grows",
    "on_vertices_removed": "grows",
    "on_start_colors": "grows",
    "on_changes": "grows",
}


def is_meant_as_hook(plugin: object, name: str) -> bool:
    """Whether an unmarked method with a hook's name is a slip."""
    if name in _LATER_HOOKS and not declared(plugin, _LATER_HOOKS[name]):
        return False
    return hasattr(plugin, name)


def is_built_in(kind: type) -> bool:
    return kind.__module__.startswith(("builtins", "streamcolor.", "streamcolor_plugins."))


def _own_bases(algorithm: object) -> list[type]:
    """Its classes that are not built in, each after those that it inherits from."""
    return [base for base in reversed(type(algorithm).__mro__) if not is_built_in(base)]


def check_declarations(algorithm: object) -> None:
    """Raise `PluginError`, saying what to write, for a declaration of the wrong kind or name."""
    kind = type(algorithm).__name__
    # Read from the dicts, so that no property runs.
    values: dict[str, object] = {}
    for owner in [*_own_bases(algorithm), algorithm]:
        values.update(getattr(owner, "__dict__", {}))
    for name, value in values.items():
        if name in LATER_DECLARATIONS or (weakest := _DECLARED.get(name, value)) is value:
            continue
        if callable(weakest) and (
            isinstance(value, property) or not callable(getattr(algorithm, name, weakest))
        ):
            shown = "..." if isinstance(value, property) else quote(value)
            raise PluginError(
                f"{kind}.{name} must be a method, since it depends on the graph. Write:\n"
                f"    def {name}(self, graph):\n        return {shown}"
            )
        if isinstance(weakest, bool) and (inspect.isfunction(value) or isinstance(value, str)):
            raise PluginError(f"{kind}.{name} must be True or False. Write: {name} = True")
        if name in ("stored_edges", "max_class_size") and inspect.isfunction(value):
            raise PluginError(
                f"{kind}.{name} must be a number. Set self.{name}, or mark the method @property."
            )


def near_misses(algorithm: object) -> list[str]:
    """What to say of attributes that look like declarations, where the real one is not made."""
    if not (bases := _own_bases(algorithm)):
        return []
    own = {name: value for base in bases for name, value in vars(base).items()}
    own |= getattr(algorithm, "__dict__", {})
    missing = {_plain(name): name for name in _DECLARED if name not in own and len(name) > 5}
    messages = []
    for name, value in own.items():
        if name.startswith("_") or name in _DECLARED:
            continue
        for near in difflib.get_close_matches(_plain(name), missing, 1, _NEAR):
            meant = missing[near]
            if isinstance(_DECLARED[meant], bool) == isinstance(value, bool | np.bool_):
                messages.append(
                    f"{type(algorithm).__name__}.{name} is no declaration, so it has no effect. "
                    f"Did you mean {meant!r}?"
                )
    return messages


def _plain(name: str) -> str:
    return name.lower().removeprefix("is_").replace("_", "").replace("colour", "color")
