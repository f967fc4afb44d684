"""Calling the hooks of a run's plugins.

pluggy checks, orders and wraps them. Setting up its manager takes as long as coloring a small
graph, so none is made for an algorithm that runs alone and whose hooks are all plain methods.
"""

import functools
from collections.abc import Callable, Sequence
from types import FunctionType, MethodType
from typing import Any

import pluggy

from streamcolor._base.errors import PluginError, suggest
from streamcolor._plugins.bystanders import make_bystander
from streamcolor._plugins.declarations import is_built_in, is_meant_as_hook
from streamcolor.hooks import Hooks

_ROUTINES = (FunctionType, MethodType, staticmethod, classmethod)


def _parameters(method: FunctionType) -> tuple[str, ...]:
    return method.__code__.co_varnames[1 : method.__code__.co_argcount]


_PARAMETERS = {name: _parameters(spec) for name, spec in vars(Hooks).items() if name[:3] == "on_"}


class HookCalls:
    """`on_return` is told the plugin, the hook, and what a bystander's wrapper got and gave."""

    def __init__(
        self,
        algorithm: object,
        bystanders: Sequence[object],
        on_return: Callable[[str, str, Any, Any], None],
    ) -> None:
        self._algorithm = algorithm
        self._manager: _Manager | None = None
        own = None if bystanders else _plain_hooks(algorithm)
        self.own_hooks = self._register(algorithm) if own is None else own
        """The names of the algorithm's hooks."""
        _check_hooks(algorithm, self.own_hooks)
        if "on_query" not in self.own_hooks:
            name = type(algorithm).__name__
            raise PluginError(f"the algorithm {name} has no on_query hook, so it cannot answer.")
        # pluggy calls the last one registered first.
        for plugin in bystanders:
            _check_hooks(plugin, hooks := self._register(plugin))
            for hook in hooks:
                tell = functools.partial(on_return, type(plugin).__name__, hook)
                for implementation in self._hook(hook).get_hookimpls():
                    if implementation.plugin is plugin:
                        make_bystander(implementation, tell)

    def _register(self, plugin: object) -> set[str]:
        name = type(plugin).__name__
        if type(plugin).__hash__ is None:
            raise PluginError(f"the plugin {name} is not hashable. With attrs, pass eq=False.")
        self._manager = self._manager or _Manager()
        try:
            self._manager.register(plugin)
        except (pluggy.PluginValidationError, ValueError) as error:
            raise PluginError(f"the plugin {name} does not fit the hooks: {error}") from error
        return {caller.name for caller in self._manager.get_hookcallers(plugin) or []}

    def _hook(self, name: str, with_algorithm: bool = True) -> pluggy.HookCaller:
        assert self._manager is not None
        return self._manager.subset_hook_caller(name, [] if with_algorithm else [self._algorithm])

    def plugins_with(self, name: str, with_algorithm: bool = True) -> list[object]:
        """Those that have a hook."""
        if self._manager is None:
            return [self._algorithm] if with_algorithm and name in self.own_hooks else []
        return [one.plugin for one in self._hook(name, with_algorithm).get_hookimpls()]

    def caller(self, name: str, with_algorithm: bool = True) -> Callable[..., Any]:
        """A function that calls a hook of all plugins, and takes its arguments by position."""
        if not self.plugins_with(name, with_algorithm):
            return lambda *_values: None
        if self._manager is None:
            method: Callable[..., Any] = getattr(self._algorithm, name)
            return method
        hook, parameters = self._hook(name, with_algorithm), _PARAMETERS[name]
        # Where one plugin alone has the hook, leaving pluggy out saves a session's update a fifth.
        match hook.get_hookimpls():
            case [only] if only.argnames == parameters and not (only.wrapper or only.hookwrapper):
                function: Callable[..., Any] = only.function
                return function
        return lambda *values: hook(**dict(zip(parameters, values, strict=True)))

    def results(self, name: str) -> list[Any]:
        """What the plugins return from a hook that has no arguments, and may have many results."""
        return [self.caller(name)()] if self._manager is None else list(self._hook(name)())


def _check_hooks(plugin: object, marked: set[str]) -> None:
    name = type(plugin).__name__
    for hook in sorted(marked.difference(_PARAMETERS)):
        raise PluginError(f"{name}.{hook} is not a hook. {suggest(hook, _PARAMETERS)}")
    for hook in _PARAMETERS:
        if hook not in marked and is_meant_as_hook(plugin, hook):
            raise PluginError(
                f"{name}.{hook} would never be called. Mark it @streamcolor.hookimpl."
            )


def _marked_in(owner: object) -> frozenset[str]:
    return frozenset(
        name
        for name, value in getattr(owner, "__dict__", {}).items()
        if isinstance(value, _ROUTINES)
        and (not isinstance(value, FunctionType) or "streamcolor_impl" in vars(value))
    )


_marked_in_built_in = functools.cache(_marked_in)


def _marked_routines(plugin: object) -> set[str]:
    """The names of the attributes that may be marked as hooks. No property is run."""
    names = set(_marked_in(plugin))
    for kind in (plugin if isinstance(plugin, type) else type(plugin)).__mro__[:-1]:
        names |= _marked_in_built_in(kind) if is_built_in(kind) else _marked_in(kind)
    return names


def _plain_hooks(plugin: object) -> set[str] | None:
    """Its hooks, if each is a method that is marked without options and takes every argument."""
    names, kind = _marked_routines(plugin), type(plugin)
    if kind.__hash__ is None or not names.isdisjoint(getattr(plugin, "__dict__", ())):
        return None
    # A hook may also sit in a slot.
    if not is_built_in(kind) and any(hasattr(kind, name) for name in _PARAMETERS.keys() - names):
        return None
    for name in names:
        method = next(vars(owner)[name] for owner in kind.__mro__ if name in vars(owner))
        if not (
            isinstance(method, FunctionType)
            and not any(getattr(method, "streamcolor_impl", {name: True}).values())
            and _parameters(method) == _PARAMETERS.get(name)
            and not method.__defaults__
        ):
            return None
    return names


class _Manager(pluggy.PluginManager):
    """pluggy would inspect every attribute of a plugin, which takes longer than a small run."""

    def __init__(self) -> None:
        super().__init__("streamcolor")
        self._candidates: set[str] = set()
        self.add_hookspecs(Hooks)

    def parse_hookspec_opts(self, module_or_class: Any, name: str) -> Any:
        return vars(Hooks)[name].streamcolor_spec if name in _PARAMETERS else None

    def register(self, plugin: object, name: str | None = None) -> str | None:
        self._candidates = _marked_routines(plugin).union(_PARAMETERS)
        return super().register(plugin, name)

    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        return super().parse_hookimpl_opts(plugin, name) if name in self._candidates else None
