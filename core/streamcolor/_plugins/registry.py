"""Finding plugins by name. Only what is selected is imported."""

import difflib
import functools
import importlib
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import metadata
from typing import Any, NamedTuple

from streamcolor._base.errors import PluginError, UsageError, suggest
from streamcolor._base.wording import option_named

_GROUP = "streamcolor."
KINDS = {
    "algorithms": "algorithm",
    "hashes": "hash",
    "offline": "offline colorer",
    "formats": "format",
    "derivations": "derivation",
    "contracts": "contract",
    "adversaries": "adversary",
}
# The method by which a ready object of each kind differs from a factory of one.
_MARKS = {"algorithms": "on_query", "hashes": "hash", "offline": "color", "formats": "read"}

# Others' plugins could have these names before built-in ones did, and so they keep them.
_LATER_NAMES = {"brooks", "changes", "dynamic", "linear", "mesh", "robust-cubic"}
_LATER_NAMES |= {"sketch-switching", "space"}

_AS_A_CLASS = {
    "hashes": "A plain function is no hash backend, since a family needs keys. Write:\n"
    "    class MyHash(streamcolor.HashFamily):\n"
    "        def hash(self, key, values, domain, size): ...\n"
    "and pass hash=MyHash.",
    "offline": "A plain function is no offline colorer. Write:\n"
    "    class MyColorer(streamcolor.OfflineColorer):\n"
    "        def color(self, neighbors, allowed=None): ...\n"
    "and pass offline=MyColorer.",
}


class Installed(NamedTuple):
    """An entry point, with what it loads or the reason why it does not."""

    name: str
    package: str
    target: Any
    problem: str | None


class _Entry:
    """An entry point that is loaded once. A failure is not remembered."""

    def __init__(self, point: metadata.EntryPoint) -> None:
        self.name, self.value, self._point = point.name, point.value, point
        self.load = functools.cache(point.load)

    @functools.cached_property
    def installed(self) -> Installed:
        return Installed(self.name, "", self.load(), None)

    @functools.cached_property
    def package(self) -> str:
        return self._point.dist.name if self._point.dist else self._point.module


@functools.cache
def _all_entry_points() -> dict[str, list[_Entry]]:
    """The entry points of each kind, in the order of their names."""
    kinds: dict[str, list[_Entry]] = {}
    points = metadata.entry_points()
    for group in points.groups:
        if group.startswith(_GROUP):
            found = sorted(points.select(group=group), key=lambda point: point.name)
            kinds[group.removeprefix(_GROUP)] = [_Entry(point) for point in found]
    return kinds


def _entry_points(kind: str) -> list[_Entry]:
    return _all_entry_points().get(kind, [])


def names(kind: str) -> list[str]:
    return sorted({entry.name for entry in _entry_points(kind)})


def installed(kind: str, with_packages: bool = False) -> Iterator[Installed]:
    """Load every plugin of a kind. One that fails is reported, and stops no other."""
    for entry in _entry_points(kind):
        try:
            found = entry.installed
        except (Exception, SystemExit) as error:
            found = Installed(entry.name, "", None, f"{type(error).__name__}: {error}")
        yield found._replace(package=entry.package) if with_packages else found


def find(kind: str, name: str) -> Any:
    """Import what a name or a `module:attribute` stands for."""
    noun = KINDS[kind]
    if ":" in name:
        module, _, attribute = name.partition(":")
        load = functools.partial(_import_attribute, module, attribute)
    else:
        entries = [entry for entry in _entry_points(kind) if entry.name == name]
        if not entries:
            raise UsageError(f"there is no {noun} named {name!r}. {suggest(name, names(kind))}")
        if len(entries) > 1 and name in _LATER_NAMES:
            entries = [entry for entry in entries if entry.package != "streamcolor"]
        if len(entries) > 1:
            rivals = " and ".join(f"{entry.value} ({entry.package})" for entry in entries)
            raise PluginError(
                f"the {noun} name {name!r} is taken by both {rivals}. "
                "Select one as module:attribute, or uninstall the other."
            )
        load = functools.partial(entries[0].load)
    try:
        return load()
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"the {noun} {name!r} does not load: {type(error).__name__}: {error}"
        ) from error


def _import_attribute(module: str, attribute: str) -> Any:
    return functools.reduce(getattr, attribute.split("."), importlib.import_module(module))


def is_factory(kind: str, target: object) -> bool:
    if isinstance(target, type) or inspect.isroutine(target):
        return True
    return isinstance(target, functools.partial) and not hasattr(target, _MARKS.get(kind, ""))


class _Parameters(NamedTuple):
    signature: inspect.Signature
    named: tuple[str, ...]
    """The options that a factory names."""
    takes_others: bool
    needs_some: bool


def _inspect(factory: Callable[..., Any], _constructor: object = None) -> _Parameters:
    signature = inspect.signature(factory)
    listed = signature.parameters.values()
    return _Parameters(
        signature,
        tuple(p.name for p in listed if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)),
        any(p.kind is p.VAR_KEYWORD for p in listed),
        any(p.default is p.empty for p in listed),
    )


_inspect_class = functools.lru_cache(_inspect)


def _parameters(factory: Callable[..., Any]) -> _Parameters:
    if isinstance(factory, type):
        # The constructor is part of the key, since a class may be given another.
        return _inspect_class(factory, factory.__init__)  # type: ignore[misc]
    return _inspect(factory)


def resolve(kind: str, selected: object) -> Any:
    """The class, factory or object that was selected."""
    return find(kind, selected) if isinstance(selected, str) else selected


def options_of(kind: str, selected: object) -> list[str]:
    """The options that a plugin's factory names."""
    target = resolve(kind, selected)
    return list(_parameters(target).named) if is_factory(kind, target) else []


def takes_any_option(kind: str, selected: object) -> bool:
    target = resolve(kind, selected)
    return is_factory(kind, target) and _parameters(target).takes_others


def name_of(selected: object) -> str:
    """What to call a plugin in messages, however it was selected."""
    if isinstance(selected, str):
        return selected
    return str(getattr(selected, "__name__", type(selected).__name__))


def load_plugin(kind: str, selected: object, options: Mapping[str, Any] | None = None) -> Any:
    """A plugin, from its name, a `module:attribute`, its class or the object itself.

    `kind` is the end of an entry-point group: "algorithms", "hashes", "offline", "formats",
    "derivations", "contracts" or "adversaries". `options` go to the class or factory.
    """
    return build_plugin(kind, selected, options or {}, ())


def build_plugin(
    kind: str, selected: object, options: Mapping[str, Any], other_options: Iterable[str]
) -> Any:
    """`other_options` are those that the caller keeps, any of which the user may have meant."""
    target = resolve(kind, selected)
    described = f"the {KINDS[kind]} {name_of(selected)}"
    if not is_factory(kind, target):
        if options:
            raise UsageError(
                f"{described} is already built, so it does not take the option "
                f"{next(iter(options))!r}. Give that to its constructor."
            )
        return target
    signature, named, takes_others, needs_some = _parameters(target)
    for option in options:
        if option not in named and not takes_others:
            near = difflib.get_close_matches(option, [*named, *other_options], 1, cutoff=0.75)
            taken = ", ".join(option_named(name).strip("'") for name in named) or "none"
            hint = f"Did you mean {option_named(near[0])}?" if near else f"It takes: {taken}."
            raise UsageError(f"{described} does not take the option {option_named(option)}. {hint}")
    try:
        if needs_some:
            signature.bind(**options)
    except TypeError as error:
        hint = f" {_AS_A_CLASS[kind]}" if kind in _AS_A_CLASS and inspect.isroutine(target) else ""
        raise UsageError(f"{described} cannot be built: {error}.{hint}") from error
    return target(**options)
