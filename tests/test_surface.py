"""The public names, signatures and flags. Programs rely on them, so none may change.

After adding one, rewrite `surface.txt` with `python tests/test_surface.py`. Each `surface-v*.txt`
is the surface of a release, and is never rewritten.
"""

import ast
import importlib
import inspect
import pkgutil
from pathlib import Path

import click
import pytest

import streamcolor_plugins.events
from streamcolor._cli.commands import cli
from streamcolor._input.detection import format_options
from streamcolor._plugins import registry

FIXTURE = Path(__file__).parent / "fixtures" / "surface.txt"
RELEASES = sorted(FIXTURE.parent.glob("surface-v*.txt"))
# It was listed as a format so that it could declare --distance, and refused every input as one.
NEVER_USABLE = {"formats: distance"}
# Defaults that now depend on other arguments, and are as released in every released call.
SETTLED = {("streamcolor.Session", "algorithm")}
EVENTS = pkgutil.iter_modules(streamcolor_plugins.events.__path__, "streamcolor_plugins.events.")
MODULES = [
    "streamcolor",
    "streamcolor.hooks",
    "streamcolor.formats",
    "streamcolor_plugins.derivatives",
    "streamcolor_plugins.paulis",
    "streamcolor_contracts",
    "streamcolor_contracts.strategies",
    *(module.name for module in EVENTS),
]


def signature(function):
    def shown(parameter):
        plain = parameter.default is None or isinstance(
            parameter.default, int | float | str | tuple
        )
        default = parameter.default if plain or parameter.default is parameter.empty else ...
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([shown(p) for p in parameters if p.name != "self"]))


def is_method(value):
    return inspect.isfunction(value) or inspect.ismethod(value)


def describe(name, value):
    if inspect.isfunction(value):
        yield name + signature(value)
    elif not inspect.isclass(value):
        yield name
    else:
        ours = [base for base in value.__mro__ if base.__module__.startswith("streamcolor")]
        members = {k: v for base in reversed(ours) for k, v in vars(base).items()}
        yield name + (signature(value.__init__) if "__init__" in members else "")
        for member in members:
            if not member.startswith("_"):
                found = getattr(value, member)
                yield f"{name}.{member}" + (signature(found) if is_method(found) else "")


def python_names():
    for module in map(importlib.import_module, MODULES):
        own = [
            k for k, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        for name in getattr(module, "__all__", [k for k in own if not k.startswith("_")]):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))


def plugin_names():
    for kind in registry.KINDS:
        for plugin in registry.installed(kind, with_packages=True):
            if plugin.package == "streamcolor":
                options = registry.options_of(kind, plugin.target) if kind == "algorithms" else []
                yield f"{kind}: {plugin.name}"
                yield from (f"{kind}: {plugin.name} {option}=" for option in options)


def engine_options():
    from streamcolor._engine.settings import OPTION_NAMES

    yield from (f"option: {name}=" for name in [*OPTION_NAMES, *format_options(None)])


def flags():
    context = click.Context(cli)
    for name in cli.list_commands(context):
        for parameter in cli.get_command(context, name).params:
            choices = "|".join(getattr(parameter.type, "choices", ()))
            for flag in parameter.opts + parameter.secondary_opts:
                yield f"command: {name} {flag} {choices}".strip()


def surface():
    return sorted({*python_names(), *plugin_names(), *engine_options(), *flags()})


def test_nothing_public_has_changed_or_gone():
    assert sorted(set(FIXTURE.read_text().splitlines()) - set(surface())) == []


def is_still_accepted(released, present):
    """Whether a line of today takes every call of a released one. Signatures and choices grow."""
    if released.startswith("command:"):
        (old, new) = ((*line.split(), "")[:4] for line in (released, present))
        return old[:3] == new[:3] and (not new[3] or {*old[3].split("|")} <= {*new[3].split("|")})
    name, bracket, old = released.partition("(")
    if not bracket or not present.startswith(f"{name}("):
        return released == present
    old, new = (
        ast.parse(f"def f({text}: 0").body[0].args for text in (old, present[len(name) + 1 :])
    )

    def by_position(arguments):
        names = [argument.arg for argument in arguments.posonlyargs + arguments.args]
        defaults = [None] * (len(names) - len(arguments.defaults)) + arguments.defaults
        return [(n, d and ast.unparse(d)) for n, d in zip(names, defaults, strict=True)]

    def by_name(arguments):
        pairs = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
        return dict(by_position(arguments)) | {a.arg: d and ast.unparse(d) for a, d in pairs}

    def keeps_default(parameter, default):
        now = by_name(new).get(parameter, "gone")
        return now == default or (now != "gone" and (not default or (name, parameter) in SETTLED))

    return (
        list(dict(by_position(new)))[: len(by_position(old))] == list(dict(by_position(old)))
        and all(keeps_default(*one) for one in by_name(old).items())
        and all(default for name, default in by_name(new).items() if name not in by_name(old))
        and (new.kwarg or not old.kwarg)
        and (new.vararg or not old.vararg)
    )


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_call_and_flag_is_still_accepted(release):
    present = surface()
    changed = set(release.read_text().splitlines()) - set(present) - NEVER_USABLE
    assert [old for old in changed if not any(is_still_accepted(old, new) for new in present)] == []


@pytest.mark.parametrize(
    ("released", "present", "accepted"),
    [
        ("f(a, b=1)", "f(a, b=1, *, c=None)", True),
        ("f(a, b=1)", "f(a, c=None, b=1)", False),
        ("f(a, b=1)", "f(a, b=2)", False),
        ("f(a)", "f(a, *, c)", False),
        ("f(a)", "f(a=None)", True),
        ("f(a=1)", "f(a)", False),
        ("f(a, **options)", "f(a)", False),
        ("command: color --search a|b", "command: color --search a|c|b", True),
        ("command: color --search a|b", "command: color --search a", False),
    ],
)
def test_only_growth_counts_as_accepting(released, present, accepted):
    assert bool(is_still_accepted(released, present)) == accepted


def test_nothing_has_become_public_unnoticed():
    assert sorted(set(surface()) - set(FIXTURE.read_text().splitlines())) == []


if __name__ == "__main__":
    FIXTURE.write_text("".join(f"{line}\n" for line in surface()))
