"""`streamcolor duel`."""

import sys
from typing import Any

import click

from streamcolor._base.errors import UsageError
from streamcolor._base.storage.files import write_whole
from streamcolor._cli import options
from streamcolor._cli.console import count, print_contracts, printable, say, showing_notices
from streamcolor._cli.live import session_flags
from streamcolor._text.overwriting import check_outputs

_EXAMPLES = """\b
Examples:
  streamcolor duel --algorithm robust --adversary like-colored --vertices 20000 --max-degree 16
  streamcolor duel --algorithm partition --adversary like-colored --vertices 1000 --max-degree 64
"""


@click.command("duel", cls=options.Command, epilog=_EXAMPLES)
@options.plugin_option(
    "Game",
    "--adversary",
    "adversaries",
    default="like-colored",
    help="random, like-colored, hub, or a plugin.  [default: like-colored]",
)
@options.option(
    "Game",
    "--adversary-option",
    "adversary_options",
    multiple=True,
    default=(),
    metavar="NAME=VALUE",
    help="An option of the adversary, such as move_size=100.",
)
@session_flags("Game", required=True)
@options.flags_for("failure_probability")
@options.option(
    "Game",
    "--auto-beta",
    is_flag=True,
    help="Leave beta to --memory, as a session does: keep the graph until it no longer fits.",
)
@options.report
@options.general
def command(report: str | None, quiet: bool, auto_beta: bool, **flags: Any) -> int:
    """Play an algorithm against an adaptive adversary.

    The adversary adds edges and sees each answer, and every answer is checked against the
    true graph. The exit status is 1 if the adversary wins. Here --beta is 0 by default,
    since at 1 nothing is sketched.
    """
    check_outputs([report], [])
    of_adversary = options.given({"plugin_options": flags.pop("adversary_options")})
    given: dict[str, Any] = options.given(flags) | {"adversary_options": of_adversary}
    if auto_beta and given.setdefault("beta", None) is not None:
        raise UsageError("--auto-beta and --beta exclude each other. Leave one of them out.")
    with showing_notices(quiet):
        from streamcolor._session.duel import SURVIVED, duel

        result = duel(given.pop("algorithm", "robust"), **given)
    if report == "-":
        options.report_writer(result)(sys.stdout.buffer)
    elif report is not None:
        write_whole({report: options.report_writer(result)})

    survived = result["outcome"] == SURVIVED
    if not quiet:
        print_contracts(result["contracts"], result.get("unchecked_contracts"))
        stored = result["stored_edges"]
        say(
            f"{count(result['edges'], 'edge')}, {count(result['queries'], 'query', 'queries')}, "
            f"at most {count(result['max_colors'], 'color')}"
            + ("." if stored is None else f" and {count(stored, 'stored edge')}.")
        )
        _say_bounds(result)
    if report != "-":
        verdict = "survived" if survived else f"lost ({result['outcome']}) to"
        print(printable(f"{result['algorithm']} {verdict} {result['adversary']}."))
    if not survived:
        say(result["reason"])
    return 0 if survived else 1


def _say_bounds(result: dict[str, Any]) -> None:
    """Show the declared bounds, and admit it where one is too large to test anything."""
    vertices = result["vertices"]
    whole = vertices * min(result["max_degree"], max(vertices - 1, 0)) // 2
    for key, unit, trivial, meaning in (
        ("color_bound", "color", vertices, "one color a vertex"),
        ("stored_edges_bound", "stored edge", whole, "the whole graph"),
    ):
        if (bound := result["duel"][key]) is not None:
            caveat = f", which at this size allows {meaning}" if bound >= trivial else ""
            say(f"It declared at most {count(bound, unit)}{caveat}.")
