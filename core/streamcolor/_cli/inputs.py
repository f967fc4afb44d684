"""The files that a command reads."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from streamcolor._cli.options import FILE
from streamcolor._text.overwriting import INPUT_FILE_OPTIONS

argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=FILE)


def source(inputs: Sequence[str]) -> str | list[str]:
    return inputs[0] if len(inputs) == 1 else list(inputs)


def files_read(inputs: Sequence[str], flags: Mapping[str, Any]) -> list[str]:
    """Every file that a command reads. Only one of them can be standard input."""
    named = [flags.get(name) for name in (*INPUT_FILE_OPTIONS, "coloring")]
    files = [*inputs, *(name for name in named if isinstance(name, str))]
    if files.count("-") > 1:
        raise click.UsageError("standard input (-) can be read only once.")
    return files
