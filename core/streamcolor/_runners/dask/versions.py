"""Making sure that every machine runs the same code, without sending it any that needs ours.

A worker shuts down when it cannot unpickle a task. So all that is sent is a nested function, which
pickles by value and names only Python's own modules, with our objects as bytes beside it.
"""

import contextlib
import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from streamcolor._base.errors import UsageError
from streamcolor._base.wording import on_the_command_line, spell_as_flags
from streamcolor._plugins import registry

ADVICE = "The scheduler and every worker need the same streamcolor and plugins as this machine."


@functools.cache
def installed() -> dict[str, str]:
    """What must agree. Versions alone would not tell two checkouts apart."""
    from importlib import metadata, util

    digest = hashlib.sha256()
    for package in ("streamcolor", "streamcolor_plugins"):
        spec = util.find_spec(package)
        for folder in (spec and spec.submodule_search_locations) or []:
            for path in sorted(Path(folder).rglob("*.py"), key=Path.as_posix):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return {
        "streamcolor": metadata.version("streamcolor"),
        "Python": ".".join(map(str, sys.version_info[:2])),
        "the streamcolor build": digest.hexdigest()[:12],
        # Workers detect the formats of files, so another set could give another graph.
        "the formats": ", ".join(registry.names("formats")),
    }


def probe() -> Callable[[], dict[str, str]]:
    """A function that gives `installed()` wherever it runs, or as much of that as there is."""

    def describe() -> dict[str, str]:
        from importlib import import_module, metadata

        try:
            return dict(import_module("streamcolor._runners.dask.versions").installed())
        except Exception as error:
            try:
                return {"streamcolor": metadata.version("streamcolor"), "problem": str(error)}
            except metadata.PackageNotFoundError:
                return {}

    return describe


def check(machine: str, theirs: dict[str, str], ours: dict[str, str]) -> None:
    if not theirs:
        raise UsageError(f"{machine} does not have streamcolor. {ADVICE}")
    for name, value in ours.items():
        if theirs.get(name, value) != value:
            raise UsageError(
                f"{machine} has {name} {theirs[name]}, and this machine has {value}. {ADVICE}"
            )
    if "problem" in theirs:
        raise UsageError(f"{machine} cannot load streamcolor ({theirs['problem']}). {ADVICE}")


def carrier() -> Callable[..., Any]:
    """The function of every task. On a worker that lacks our code, only the task fails."""

    def carry(call: bytes, *inputs: Any) -> Any:
        from importlib import import_module

        return import_module("streamcolor._runners.dask.versions").run(call, inputs)

    return carry


def pack(task: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    """The call `task(*inputs, *arguments)`, for a carrier that Dask gives the inputs."""
    import pickle

    import cloudpickle  # type: ignore[import-untyped]

    call = cloudpickle.dumps((task, arguments))
    return pickle.dumps((installed(), on_the_command_line(), call))


def run(call: bytes, inputs: tuple[Any, ...]) -> Any:
    """Each task checks too, since a worker may join and get one before the client has seen it."""
    import pickle

    from distributed import get_worker

    machine = "a Dask worker"
    with contextlib.suppress(ValueError):
        machine = f"the Dask worker {get_worker().address}"
    expected, is_command, pickled = pickle.loads(call)
    check(machine, installed(), expected)
    try:
        task, arguments = pickle.loads(pickled)
        spell_as_flags(is_command)
        return task(*inputs, *arguments)
    except ModuleNotFoundError as error:
        raise UsageError(f"{machine} cannot import {error.name}. {ADVICE}") from error
