"""The public names, signatures and flags. Programs rely on them, so none may change.

After adding one, rewrite the fixture with `python tests/test_surface.py`.
"""

import importlib
import inspect
import pkgutil
from pathlib import Path

import click

import streamcolor_plugins.events
from streamcolor import _registry
from streamcolor._cli import cli

FIXTURE = Path(__file__).parent / "fixtures" / "surface.txt"
EVENTS = pkgutil.iter_modules(streamcolor_plugins.events.__path__, "streamcolor_plugins.events.")
MODULES = [
    "streamcolor",
    "streamcolor.hooks",
    "streamcolor.formats",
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
    for kind in _registry.KINDS:
        for plugin in _registry.installed(kind, with_packages=True):
            if plugin.package == "streamcolor":
                options = _registry.parameters(plugin.target)[0] if kind == "algorithms" else []
                yield f"{kind}: {plugin.name}"
                yield from (f"{kind}: {plugin.name} {option}=" for option in options)


def engine_options():
    from streamcolor._run.settings import OPTION_NAMES

    yield from (f"option: {name}=" for name in OPTION_NAMES)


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


def test_nothing_has_become_public_unnoticed():
    assert sorted(set(surface()) - set(FIXTURE.read_text().splitlines())) == []


if __name__ == "__main__":
    FIXTURE.write_text("".join(f"{line}\n" for line in surface()))
