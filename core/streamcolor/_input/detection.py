"""Which format a file is in: by its content, then by its name, and else an edge list."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from streamcolor._base.errors import PluginError, StreamColorError, UsageError
from streamcolor._base.wording import flag
from streamcolor._input.foreign import refuse_foreign
from streamcolor._input.format import GeneratedFormat
from streamcolor._plugins import registry
from streamcolor._text.context import InputOptions
from streamcolor._text.file import InputFile

_FALLBACK = "edgelist"
_WEAKEST = GeneratedFormat()


class Chosen(NamedTuple):
    name: str
    plugin: Any
    factory: Callable[[], Any] | None = None

    def anew(self) -> "Chosen":
        """With an object of its own, since a format may keep state while it reads."""
        return self if self.factory is None else Chosen(self.name, self.factory(), self.factory)

    @property
    def generates(self) -> bool:
        return hasattr(self.plugin, "generate")

    def declared(self, name: str) -> Any:
        """An attribute or method of `GeneratedFormat`, from a plugin that may lack it."""
        return getattr(self.plugin, name, getattr(_WEAKEST, name))

    def takes_value(self, value: object) -> bool:
        """Whether this value of the option that selects it is meant for it."""
        values = self.declared("selected_values")
        return not values or (isinstance(value, str) and value in values)

    def check(self, options: InputOptions) -> None:
        """Refuse an option that this format would ignore."""
        for option in ("delimiter", "header", "columns", "comment", *options.own):
            if getattr(options, option) is not None and option not in self.declared("options"):
                raise UsageError(
                    f"the format {self.name!r} does not take {flag(option)}. If the "
                    f"file is in another format, name it with {flag('format')}."
                )


_known: dict[str, tuple[list[registry.Installed], list[Chosen]]] = {}


def installed_formats(
    notice: Callable[[str], None] = lambda _message: None, kind: str = "formats"
) -> list[Chosen]:
    """One object of each installed format, or derivation. Those that do not load get a notice."""
    formats = []
    for entry in registry.installed(kind):
        problem = entry.problem
        if problem is None:
            try:
                factory = entry.target if registry.is_factory(kind, entry.target) else None
                formats.append(Chosen(entry.name, entry.target, factory).anew())
            except Exception as error:
                problem = f"{type(error).__name__}: {error}"
        if problem is not None:
            notice(f"the format {entry.name!r} was left out: {problem}")
    return formats


def known_formats(kind: str = "formats") -> list[Chosen]:
    """As `installed_formats`, but the objects are shared by all runs, and only for asking."""
    entries = list(registry.installed(kind))
    if kind not in _known or _known[kind][0] != entries:
        _known[kind] = entries, installed_formats(kind=kind)
    return _known[kind][1]


def format_options(selected: object) -> list[str]:
    """Every option that an installed format or derivation, or the selected format, declares."""
    formats = known_formats() + known_formats("derivations")
    formats += [] if selected is None else [named_format(selected)]
    return sorted({option for chosen in formats for option in chosen.declared("options")})


def selected_format(options: InputOptions) -> Chosen | None:
    """The format that `--format` names, or that an option of its own selects."""
    formats = known_formats() if options.own else []
    formats = [one for one in formats if one.declared("selected_by") in options.own]
    implied = {
        one.declared("selected_by"): one
        for one in sorted(formats, key=lambda one: bool(one.declared("selected_values")))
        if one.takes_value(options.own[one.declared("selected_by")])
    }
    given = [name for name in options.own if name in implied]
    if len(given) > 1:
        raise UsageError(
            f"{flag(given[0])} and {flag(given[1])} each say what the input is. Give only one."
        )
    if not given:
        return None if options.format is None else named_format(options.format)
    chosen = implied[given[0]]
    names = (chosen.name, *chosen.declared("also_named"))
    if options.format not in (None, *names):
        raise UsageError(
            f"{flag(given[0])} reads the format {names[-1]!r}, not {options.format!r}."
        )
    return chosen.anew()


def format_of_object(source: Any) -> Chosen | None:
    """The generated format that claims a Python object."""
    for known in known_formats():
        if known.generates:
            # A format that fails on another's object must not stop that object from being read.
            with contextlib.suppress(Exception):
                if (chosen := known.anew()).declared("detect_object")(source):
                    return chosen
    return None


def named_format(selected: object) -> Chosen:
    plugin = registry.load_plugin("formats", selected)
    name = registry.name_of(selected)
    if not (hasattr(plugin, "read") or hasattr(plugin, "generate")):
        raise PluginError(f"the format {name} has neither a read nor a generate method.")
    return Chosen(name, plugin)


def _ask(chosen: Chosen, method: str, file: InputFile) -> bool:
    question: Callable[[InputFile], bool] | None = getattr(chosen.plugin, method, None)
    try:
        return question is not None and bool(question(file))
    except StreamColorError:
        raise
    except Exception as error:
        file.notice(f"the format {chosen.name!r} was left out: {type(error).__name__}: {error}")
        return False


class Detector:
    """The installed formats, loaded when the first file needs them."""

    def __init__(self, notice: Callable[[str], None]) -> None:
        self._notice = notice

    @functools.cached_property
    def _formats(self) -> list[Chosen]:
        return installed_formats(self._notice)

    def detect(self, file: InputFile) -> Chosen:
        claims = [chosen for chosen in self._formats if _ask(chosen, "detect", file)]
        if len(claims) != 1:
            if not claims:
                refuse_foreign(file)
            named = [one for one in claims or self._formats if _ask(one, "detect_name", file)]
            claims = named or claims
        if len(claims) > 1:
            names = " or ".join(chosen.name for chosen in claims)
            raise file.error(f"this could be read as {names}. Say which with {flag('format')}.")
        claims = claims or [chosen for chosen in self._formats if chosen.name == _FALLBACK]
        return claims[0] if len(claims) == 1 else named_format(_FALLBACK)
