"""Splitting the user's options among the engine, the format and the algorithm."""

import functools
import numbers
import os
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from streamcolor._base.errors import UsageError, suggest
from streamcolor._base.progress import Progress
from streamcolor._base.wording import flag, option_named
from streamcolor._engine.constraints import CONSTRAINT_NAMES, Constraints
from streamcolor._engine.settings import OPTION_NAMES, Settings, make_settings
from streamcolor._input.detection import format_options
from streamcolor._interface.algorithm import declared
from streamcolor._interface.folds import has_plain_hooks
from streamcolor._plugins import registry
from streamcolor._plugins.manager import Plugins

# The constraints that the constructor of `greedy` takes too, and so may those of its subclasses.
_ALSO_ARGUMENTS = ("max_class_size", "minimize")


def set_up(
    algorithm: Any,
    options: Mapping[str, Any],
    contracts: Any,
    progress: Progress | None,
    notice: Callable[[str], None] | None = None,
) -> tuple[Settings, Plugins, dict[str, Any]]:
    """The settings, the plugins, and the options that are the algorithm's or are constraints.

    What cannot be honored is refused here, before anything is read.
    """
    algorithm, for_short_lists = _choose(algorithm, options)
    own, constraints, others = _split(algorithm, options)
    settings = make_settings(others, progress)
    if "certificate" in own and not _claims(algorithm, "certificate"):
        settings = attrs.evolve(
            settings, certificate=_checked_file("certificate", own.pop("certificate"))
        )
    if notice is not None:
        settings = attrs.evolve(settings, notice=notice)
    known = [*OPTION_NAMES, "certificate"]
    if _keeps_constraints(algorithm):
        known += CONSTRAINT_NAMES
    if own and set(own) - set(registry.options_of("algorithms", algorithm)):
        known += format_options(options.get("format"))
    observers = list(settings.observers)

    def build(selected: Any) -> Plugins:
        return Plugins(selected, own, contracts, observers, settings.notice, known)

    plugins = build(algorithm)
    for option in ("lists", "precolored"):
        declarations = ("keeps_constraints", f"takes_{option}")
        if options.get(option) is not None and not any(
            declared(plugins.algorithm, name) for name in declarations
        ):
            raise UsageError(
                f"the algorithm {plugins.name} does not take the option {option_named(option)}."
            )
    settings = attrs.evolve(
        settings,
        constraints=Constraints(**constraints),
        # The answer of a one-pass algorithm depends on the order of the edges, so that is fixed.
        sorted_edges=has_plain_hooks(plugins.algorithm),
        plugins_need=plugins.memory_needed,
        for_short_lists=for_short_lists and functools.partial(build, for_short_lists),
    )
    return settings, plugins, own | constraints


def set_up_verifying(options: Mapping[str, Any], progress: Progress | None) -> tuple[Settings, Any]:
    """The settings of `verify`, and the file for its violations, if one is named."""
    known = [name for name in OPTION_NAMES if name not in ("observers", "checkpoint")]
    if set(options) - set(known):
        known += format_options(options.get("format"))
    own = {name: value for name, value in options.items() if name not in known}
    settings = make_settings({k: v for k, v in options.items() if k in known}, progress)
    known += [*(name for name in CONSTRAINT_NAMES if name != "minimize"), "violations"]
    certificate = _checked_file("certificate", own.pop("certificate", None))
    for name in own:
        if name not in known:
            raise UsageError(f"verify does not take the option {name!r}. {suggest(name, known)}")
    if (violations := own.pop("violations", None)) != "-":
        _checked_file("violations", violations)
    settings = attrs.evolve(settings, certificate=certificate, constraints=Constraints(**own))
    return settings, violations


def _checked_file(option: str, path: Any) -> Any:
    if path is not None and (not isinstance(path, str | os.PathLike) or path == "-"):
        raise UsageError(f"{flag(option)} takes the name of a file, not {path!r}.")
    return path


def _keeps_constraints(algorithm: Any) -> bool:
    return bool(declared(registry.resolve("algorithms", algorithm), "keeps_constraints"))


def _claims(algorithm: Any, option: str) -> bool:
    """Whether it gets an option that algorithms could take before streamcolor did."""
    if option in registry.options_of("algorithms", algorithm):
        return True
    return registry.takes_any_option("algorithms", algorithm) and not _keeps_constraints(algorithm)


def _choose(algorithm: Any, options: Mapping[str, Any]) -> tuple[Any, Any]:
    """The algorithm to run, and any that is to run instead if the lists prove too short.

    Under lists, an algorithm gives way to the one that it names in `with_lists`. One that keeps
    constraints itself does so only where the other takes all the options.
    """
    for_lists = None
    if options.get("lists") is not None:
        for_lists = declared(registry.resolve("algorithms", algorithm), "with_lists")
    if not for_lists or not _keeps_constraints(algorithm):
        return for_lists or algorithm, None
    # The algorithm for lists knows nothing of the orders that make these colorings short.
    if options.get("conflicts") in ("edges", "cells", "nodes"):
        return algorithm, None
    if not _takes_all(algorithm, options):
        return for_lists, None
    return (for_lists, algorithm) if _takes_all(for_lists, options) else (algorithm, None)


def _takes_all(algorithm: Any, options: Mapping[str, Any]) -> bool:
    named = registry.options_of("algorithms", algorithm)
    return set(_split(algorithm, options)[0]) <= {*named, "certificate"}


def _split(algorithm: Any, options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The algorithm's options, the constraints, and those of the engine and the format.

    An option that is not the engine's goes to the algorithm if that names it, and else to a
    format that declares it. So a plugin keeps its own option, even if a constraint has that name.
    """
    named = registry.options_of("algorithms", algorithm)
    # Algorithms could take `member` before the engine did.
    ours = set(OPTION_NAMES) - ({"member"} & set(named))
    others = [name for name in options if name not in ours]
    of_formats = format_options(options.get("format")) if set(others) - set(named) else []
    # Formats could take `prove` before the default algorithm did, and algorithms the other two.
    if "prove" in others and _keeps_constraints(algorithm):
        of_formats = format_options(options.get("format"))
        named = [name for name in named if name != "prove" or name not in of_formats]
    if "conflicts" not in options:
        named += [n for n in ("bipartite", "keep_repeats") if n in others and _claims(algorithm, n)]
    own = {name: options[name] for name in others if name in named or name not in of_formats}
    rest = {name: value for name, value in options.items() if name not in own}
    constraints = {}
    for name in set(CONSTRAINT_NAMES) & set(own) if _keeps_constraints(algorithm) else ():
        if name not in named:
            constraints[name] = own.pop(name)
        elif name in _ALSO_ARGUMENTS:
            constraints[name] = own[name]
            if name == "max_class_size" and not isinstance(own[name], numbers.Number):
                del own[name]
    return [own, constraints, rest]
