"""Checkpoints: a run that was stopped goes on where it was.

An algorithm's generator cannot be saved, but it is a function of what its passes return. So the
folder keeps the parsed graph and each pass's states, and a new run is fed those states again.

Only files on this machine can be recognized without parsing them. Any other input is read
again, and recognized by a fingerprint of its edges.
"""

import contextlib
import secrets
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.storage.scratch import Scratch
from streamcolor._engine.local import LocalRunner
from streamcolor._engine.opening import give_notices
from streamcolor._engine.runner import Runner
from streamcolor._engine.settings import Settings
from streamcolor._plugins.manager import Plugins
from streamcolor._runners.checkpoint.folder import GRAPH, Folder, read, write
from streamcolor._runners.checkpoint.graph import load_graph, save_graph
from streamcolor._runners.checkpoint.identity import Identity, fingerprint_graph
from streamcolor._runners.checkpoint.replay import ReplayingRunner, check_passes
from streamcolor._store.spooled import SpooledStore


@contextlib.contextmanager
def open_with_checkpoint(
    source: Any,
    settings: Settings,
    open_runner: Callable[[], contextlib.AbstractContextManager[Runner]],
    plugins: Plugins,
    algorithm_options: Mapping[str, Any],
) -> Iterator[Runner]:
    """A runner that saves and replays passes. A block that ends well removes the checkpoint."""
    assert settings.checkpoint is not None
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(contextlib.closing(Folder(settings.checkpoint)))
        settings.progress.start("Identifying the input", None, "bytes")
        identity = Identity(source, settings, plugins, algorithm_options)
        head, runner = _load(folder, identity, settings, stack)
        is_new = head is None
        if runner is None:
            runner = stack.enter_context(open_runner())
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
    store = runner.store if isinstance(runner, LocalRunner) and identity.fixes_graph else None
    kept = store if isinstance(store, SpooledStore) else None
    head = {
        "token": secrets.token_hex(16),
        "identity": identity.fields,
        "fingerprint": None if kept else fingerprint_graph(runner, settings),
        "budget": settings.budget.total,
        "made_folder": folder.made,
    }
    settings.progress.start("Saving the checkpoint", None, "edges")

    def write_graph(file: IO[bytes]) -> None:
        write(file, head, {})
        if kept:
            save_graph(file, kept)

    folder.save(GRAPH, write_graph)
    return head


def _load(
    folder: Folder, identity: Identity, settings: Settings, stack: contextlib.ExitStack
) -> tuple[dict[str, Any] | None, Runner | None]:
    """The checkpoint's first envelope, if there is one, and its graph, if it has that."""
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
        store = load_graph(file, scratch)
        # A default budget may have grown while the input was parsed.
        settings.budget.require(head["budget"], "this checkpoint")
    give_notices(store.facts, settings)
    return head, LocalRunner(store, settings.budget, settings.workers, settings.progress)


def _refusal(folder: Folder, difference: str) -> UsageError:
    return UsageError(
        f"{folder.path}: this checkpoint is of a run with {difference}. {folder.advice}"
    )
