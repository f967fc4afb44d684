"""Checkpoints: a run that was stopped goes on where it was.

An algorithm's generator cannot be saved, but it is a function of what its passes return. So the
folder keeps the parsed graph and each pass's states, and a new run is fed those states again.

Only files on this machine can be recognized without parsing them. Any other input is read
again, and recognized by a fingerprint of its edges.
"""

import contextlib
import secrets
from collections.abc import Iterator, Mapping
from typing import Any

from streamcolor._checkpoint.folder import GRAPH, Folder, read, write
from streamcolor._checkpoint.graph import load_graph, save_graph
from streamcolor._checkpoint.identity import Identity, fingerprint_graph
from streamcolor._checkpoint.replay import ReplayingRunner, check_passes
from streamcolor._errors import InputError, UsageError
from streamcolor._plugins import Plugins
from streamcolor._run.local import LocalRunner
from streamcolor._run.opening import give_notices, open_runner
from streamcolor._run.runner import Runner
from streamcolor._run.settings import Settings
from streamcolor._store.scratch import Scratch
from streamcolor._store.spooled import SpooledStream

__all__ = ["open_with_checkpoint"]


@contextlib.contextmanager
def open_with_checkpoint(
    source: Any,
    settings: Settings,
    embedded_lists: bool,
    plugins: Plugins,
    algorithm_options: Mapping[str, Any],
) -> Iterator[Runner]:
    """As `open_runner`. The checkpoint is removed if the block ends without an error."""
    assert settings.checkpoint is not None
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(contextlib.closing(Folder(settings.checkpoint)))
        settings.progress.start("Identifying the input", None, "bytes")
        identity = Identity(source, settings, plugins, algorithm_options)
        head, runner = _load(folder, identity, settings, stack)
        is_new = head is None
        if runner is None:
            runner = stack.enter_context(open_runner(source, settings, embedded_lists))
        if head is None:
            head = _save(folder, identity, settings, runner)
        elif head["fingerprint"] and head["fingerprint"] != fingerprint_graph(runner, settings):
            raise _refusal(folder, "another input")
        if not is_new:
            folder.made = head["made_folder"]
            settings.notice(f"{folder.path}: going on from this checkpoint.")
        replaying = ReplayingRunner(
            runner, folder, head["token"], plugins.algorithm, settings.notice
        )
        try:
            yield replaying
        except (InputError, UsageError):
            # The command has to change, and the checkpoint would then only be in its way.
            if is_new and replaying.passes <= 1:
                folder.clear()
            raise
        folder.clear()


def _save(folder: Folder, identity: Identity, settings: Settings, runner: Runner) -> dict[str, Any]:
    identity.confirm()
    stream = runner.stream if isinstance(runner, LocalRunner) and identity.fixes_graph else None
    kept = stream if isinstance(stream, SpooledStream) else None
    head = {
        "token": secrets.token_hex(16),
        "identity": identity.fields,
        "fingerprint": None if kept else fingerprint_graph(runner, settings),
        "budget": settings.budget.total,
        "made_folder": folder.made,
    }
    settings.progress.start("Saving the checkpoint", None, "edges")
    with folder.writing(GRAPH) as file:
        write(file, head, {})
        if kept:
            save_graph(file, kept)
    return head


def _load(
    folder: Folder, identity: Identity, settings: Settings, stack: contextlib.ExitStack
) -> tuple[dict[str, Any] | None, Runner | None]:
    """The checkpoint's first record, if there is one, and its graph, if it has that."""
    if not folder.has(GRAPH):
        if folder.passes():
            raise folder.damaged(GRAPH, "this checkpoint is damaged: the file is missing")
        return None, None
    settings.progress.start("Loading the checkpoint", None, "edges")
    with folder.reading(GRAPH) as file:
        head = read(file).fields
        if difference := identity.difference(head["identity"]):
            raise _refusal(folder, difference)
        check_passes(folder, head["token"])
        if head["fingerprint"]:
            return head, None
        scratch = stack.enter_context(contextlib.closing(Scratch(settings.scratch)))
        stream = load_graph(file, scratch)
        # A default budget may have grown while the input was parsed.
        settings.budget.require(head["budget"], "this checkpoint")
    give_notices(stream.outline, settings)
    return head, LocalRunner(stream, settings.budget, settings.workers, settings.progress)


def _refusal(folder: Folder, difference: str) -> UsageError:
    return UsageError(
        f"{folder.path}: this checkpoint is of a run with {difference}. {folder.advice}"
    )
