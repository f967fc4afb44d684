"""The flags that commands share, and `--help` in groups."""

import glob
import json
import os
from collections.abc import Callable, Mapping
from typing import IO, Any, TypeVar

import click
from click.shell_completion import CompletionItem

from streamcolor._base.errors import UsageError
from streamcolor._base.options import kinds
from streamcolor._base.options.table import GROUPS, OPTIONS, names_in
from streamcolor._base.storage.files import Writer

_Function = TypeVar("_Function", bound=Callable[..., Any])
Decorator = Callable[[_Function], _Function]
FILE = click.Path(readable=False)
_SHELL_EXPANDS = os.name != "nt"


class Option(click.Option):
    def __init__(self, *args: Any, group: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.group = group


class Command(click.Command):
    """A command whose `--help` lists its options under their groups."""

    def invoke(self, ctx: click.Context) -> Any:
        for parameter in self.params:
            if isinstance(parameter, click.Argument) and not _SHELL_EXPANDS:
                name = str(parameter.name)
                if parameter.nargs == -1:
                    ctx.params[name] = tuple(p for text in ctx.params[name] for p in _expand(text))
                elif isinstance(text := ctx.params[name], str) and len(found := _expand(text)) == 1:
                    ctx.params[name] = found[0]
        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                groups.setdefault(getattr(parameter, "group", "General"), []).append(row)
        for title, rows in groups.items():
            with formatter.section(title):
                formatter.write_dl(rows)


def _expand(pattern: str) -> list[str]:
    """What a Unix shell would make of a file's name. Those of Windows leave that to us."""
    if "://" in pattern or os.path.lexists(pattern):
        return [pattern]
    return sorted(glob.glob(os.path.expanduser(pattern))) or [pattern]


def option(group: str, *names: str, **settings: Any) -> Decorator[Any]:
    """A flag that is None unless it is given, so that the library keeps the defaults."""
    if not settings.get("required"):
        settings.setdefault("default", None)
    return click.option(*names, cls=Option, group=group, **settings)


def plugin_option(group: str, name: str, kind: str, **settings: Any) -> Decorator[Any]:
    """A flag that names a plugin, with completion."""

    def complete(_context: object, _parameter: object, start: str) -> list[CompletionItem]:
        from streamcolor._plugins.registry import names

        return [CompletionItem(name) for name in names(kind) if name.startswith(start)]

    return option(group, name, **{"metavar": "NAME", "shell_complete": complete, **settings})


def flags_for(*names: str, group: str | None = None, **changes: Any) -> Decorator[Any]:
    """The flags of these options, from their records. A command may change their help or group."""
    homes = {record.name: title for title, records in GROUPS.items() for record in records}
    return together(*(_flag_for(name, group or homes[name], changes) for name in names))


def flags_in(*groups: str) -> Decorator[Any]:
    return flags_for(*names_in(*groups))


def _flag_for(name: str, group: str, changes: Mapping[str, Any]) -> Decorator[Any]:
    takes, flag = OPTIONS[name].takes, "--" + name.replace("_", "-")
    settings: dict[str, Any] = {"help": OPTIONS[name].help, "metavar": takes.metavar}
    match takes:
        case kinds.PluginName():
            return plugin_option(group, flag, takes.group, **{**settings, **changes})
        case kinds.Switch(states=(True,)):
            settings["is_flag"] = True
        case kinds.Switch(states=(False,)):
            flag, settings["flag_value"], settings["type"] = f"--no-{flag[2:]}", False, bool
        case kinds.Switch():
            flag += f"/--no-{flag[2:]}"
        case kinds.Choice():
            settings["type"] = click.Choice(takes.names)
        case kinds.WholeOrPath():
            settings["type"] = FILE
            settings["callback"] = lambda _context, _parameter, text: _whole_or_path(text)
        case kinds.Fraction():
            settings["callback"] = lambda _context, _parameter, text: _fraction(text)
        case _:
            settings["type"] = {kinds.Whole: int, kinds.Seconds: float, kinds.Path: FILE}.get(
                type(takes)
            )
    return option(group, flag, name, **{**settings, **changes})


def together(*decorators: Decorator[Any]) -> Decorator[Any]:
    def decorate(function: _Function) -> _Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


general = together(
    option("General", "-q", "--quiet", is_flag=True, default=False, help="Print errors only."),
    option("General", "--debug", is_flag=True, expose_value=False, help="Show tracebacks."),
)
report = option("Output", "--report", type=FILE, metavar="FILE", help="Write a JSON report.")
plugin_options = option(
    "General",
    "--option",
    "plugin_options",
    multiple=True,
    default=(),
    metavar="NAME=VALUE",
    help="An option of the algorithm or the format. VALUE is JSON if it can be, else text.",
)


def _whole_or_path(text: str | None) -> int | str | None:
    try:
        return None if text is None else int(text)
    except ValueError:
        return text


def _fraction(text: str | None) -> float | None:
    if text is None:
        return None
    numerator, _, denominator = text.partition("/")
    try:
        return float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        raise click.BadParameter(f"{text!r} is not a number such as 0.5 or 1/3.") from None


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that the user gave, `--option` ones included, as the library's keywords."""
    options = {k: v for k, v in flags.items() if v is not None and k != "plugin_options"}
    for text in flags.get("plugin_options", ()):
        name, equals, value = text.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or not name.isidentifier():
            raise UsageError(f"--option takes NAME=VALUE, not {text!r}.")
        if name in options:
            raise UsageError(f"the option {name!r} is given twice.")
        try:
            options[name] = json.loads(value)
        except ValueError:
            options[name] = value
    return options


def report_writer(contents: Mapping[str, Any]) -> Writer:
    def write(stream: IO[bytes]) -> None:
        # A clique may have millions of labels, so the text is never held whole.
        pieces = json.JSONEncoder(indent=2, default=str).iterencode(contents)
        stream.writelines(map(str.encode, pieces))
        stream.write(b"\n")

    return write
