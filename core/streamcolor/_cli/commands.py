"""The commands. Each is a module beside this one, imported only when it is needed."""

import errno
import importlib
import os
import signal
import stat
import sys
from collections.abc import Sequence

import click

from streamcolor._base.errors import StreamColorError, suggest
from streamcolor._base.limits import is_out_of_memory
from streamcolor._base.signals import plain_interruptions
from streamcolor._base.wording import naming_flags
from streamcolor._cli.console import say, spell_out_on

INTERRUPTED = 128 + signal.SIGINT
_COMMANDS = [
    "color",
    "verify",
    "live",
    "duel",
    "compare",
    "two-party",
    "plugins",
    "plot",
    "compile",
]

_EXAMPLES = """\b
Examples:
  streamcolor color graph.txt -o colors.tsv
  streamcolor verify graph.txt --coloring colors.tsv

\b
Shell completion (likewise for zsh and fish):
  eval "$(_STREAMCOLOR_COMPLETE=bash_source streamcolor)"
"""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"there is no command {cmd_name!r}. {suggest(cmd_name, _COMMANDS)}")
        module = importlib.import_module(f"{__package__}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command


@click.group(
    cls=_Commands,
    epilog=_EXAMPLES,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="streamcolor", message="streamcolor %(version)s")
@click.option("--debug", is_flag=True, expose_value=False, help="Show tracebacks.")
def cli() -> None:
    """Color graphs whose edges do not fit in memory."""


@naming_flags()
def dispatch(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status. A command may return its own."""
    debug = "--debug" in arguments
    try:
        spell_out_on(sys.stdout)
        if completion := os.environ.get("_STREAMCOLOR_COMPLETE"):
            from click.shell_completion import shell_complete

            return shell_complete(cli, {}, "streamcolor", "_STREAMCOLOR_COMPLETE", completion)
        with plain_interruptions(), cli.make_context("streamcolor", list(arguments)) as context:
            status = cli.invoke(context)
        sys.stdout.flush()
        return int(status or 0)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if _is_closed_pipe(error):
            return 128 + 13
        if debug:
            sys.excepthook(type(error), error, error.__traceback__)
        return _report(error)


def _is_closed_pipe(error: Exception) -> bool:
    # Windows calls a write to a pipe that has lost its reader an invalid argument.
    if os.name == "nt" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None and stat.S_ISFIFO(os.fstat(1).st_mode)
    return isinstance(error, BrokenPipeError)


def _report(error: Exception) -> int:
    if is_out_of_memory(error):
        from streamcolor._base.budget import out_of_memory

        error = out_of_memory()
    if isinstance(error, StreamColorError):
        say(f"error: {error}")
        return error.exit_status
    if isinstance(error, OSError) and error.strerror:
        say(f"error: {error.filename or 'input or output failed'}: {error.strerror}.")
        return 2
    say(f"error: the run failed with {type(error).__name__}: {error}\n--debug shows where.")
    return 1
