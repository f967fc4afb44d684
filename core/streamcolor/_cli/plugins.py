"""`streamcolor plugins`."""

import collections
import sys
from collections.abc import Iterator

import click

from streamcolor._cli import options
from streamcolor._cli.console import print_table
from streamcolor._plugins import registry


@click.command("plugins", cls=options.Command)
@options.general
def command(quiet: bool) -> None:
    """List the installed plugins, and any that do not load or share a name."""
    rows = [row for kind in registry.KINDS for row in _rows(kind, problems_only=quiet)]
    if rows:
        print_table(["kind", "name", "package", "what it is"], rows, sys.stdout)


def _rows(kind: str, problems_only: bool) -> Iterator[list[str]]:
    plugins = list(registry.installed(kind, with_packages=True))
    uses = collections.Counter(plugin.name for plugin in plugins)
    for plugin in plugins:
        if plugin.problem:
            about = f"BROKEN: it does not load: {plugin.problem}"
        elif uses[plugin.name] > 1:
            about = "DUPLICATE: two plugins have this name. Select one as module:attribute."
        elif problems_only:
            continue
        else:
            about = (plugin.target.__doc__ or "").strip().partition("\n")[0]
        yield [registry.KINDS[kind], plugin.name, plugin.package, about]
