"""What makes two runs the same one, so that the second may go on from the first."""

import contextlib
import hashlib
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array, frozen
from streamcolor._base.storage.digests import digest_of, key_of
from streamcolor._base.wording import flag
from streamcolor._engine.runner import Runner
from streamcolor._engine.settings import Settings
from streamcolor._interface.algorithm import declared
from streamcolor._interface.folds import Fold, State
from streamcolor._plugins.manager import Plugins
from streamcolor._store.keys import FINGERPRINTS, fingerprint
from streamcolor._text.folders import raw_files
from streamcolor._text.raw import RawFile, files_in, is_file, is_url

_UNKNOWN = "something that can be read only once"


class Identity:
    """A run's input and options. Files count by their contents, wherever they are."""

    def __init__(
        self, source: Any, settings: Settings, plugins: Plugins, options: Mapping[str, Any]
    ) -> None:
        self._files: list[RawFile] = []
        self._file_options = {"lists", "precolored", *declared(plugins.algorithm, "file_options")}
        if declared(plugins.algorithm, "keeps_constraints"):
            self._file_options |= {"barred", "weights", "max_class_size"}
        remote = settings.on_cluster(source)
        files = None if remote or files_in(source) is None else raw_files(source)
        given = settings.options.given()
        reading = {name: self._option(name, value) for name, value in given.items()}
        inputs = [_UNKNOWN] if files is None else [self._input(file) for file in files]
        self.fixes_graph = _UNKNOWN not in [*inputs, *reading.values()]
        """Whether it says all about the graph, with no need to parse the input."""
        own = {name: self._option(name, value) for name, value in options.items()}
        every = {
            "algorithm": key_of(type(plugins.algorithm)),
            "scheduler": remote,
            "contracts": sorted(key_of(type(contract)) for contract in plugins.contracts),
            "memory": settings.budget.total if settings.budget.given else None,
            "no-spool": not settings.spool,
            "precolored": self._option("precolored", settings.precolored),
            **{name.replace("_", "-"): value for name, value in (own | reading).items()},
        }
        # Options that were not given are left out, so that a new one refuses no checkpoint.
        chosen = {k: v for k, v in every.items() if v is not None}
        self.fields = {"input": inputs, "options": chosen}

    def _input(self, file: RawFile) -> str:
        if (contents := self._contents(file)) == _UNKNOWN:
            return contents
        # The ending may choose the format, and a folder's name may be a column of the table.
        return "/".join([contents + os.path.splitext(file.name)[1].lower(), *file.folders])

    def _option(self, name: str, value: Any) -> Any:
        if value is None:
            return None
        if name in self._file_options and is_file(value):
            is_name = isinstance(value, str) and value != "-" and not is_url(value)
            return (
                value if is_name and not os.path.exists(value) else self._contents(RawFile(value))
            )
        if isinstance(value, str | int):
            return value
        return digest_of(value) or _UNKNOWN

    def _contents(self, file: RawFile) -> str:
        if not file.rereadable:
            return _UNKNOWN
        self._files.append(file)
        digest = hashlib.sha256()
        with contextlib.ExitStack() as stack:
            stream, _ = file.open(stack)
            while data := stream.read_some(1 << 18):
                digest.update(data)
        return digest.hexdigest()

    def confirm(self) -> None:
        """Raise unless the files that have been parsed are still those that were hashed."""
        for file in self._files:
            file.confirm()

    def difference(self, saved: Mapping[str, Any]) -> str | None:
        """How a saved identity differs, as the end of a sentence."""
        ours: Any = self.fields["options"]
        theirs = saved["options"]
        differing = [name for name in ours | theirs if ours.get(name) != theirs.get(name)]
        # An upgrade may bring further contracts. A pass whose folds then differ is made again.
        if "contracts" in differing and ours["contracts"] and theirs.get("contracts"):
            differing.remove("contracts")
        if differing:
            return f"other options ({', '.join(map(_spelled, differing))})"
        return None if saved["input"] == self.fields["input"] else "another input"


def _spelled(name: str) -> str:
    """An option, from the name under which a checkpoint keeps it."""
    return flag("spool", False) if name == "no-spool" else flag(name.replace("-", "_"))


class _Fingerprint(Fold):
    """Sums over the edges and the lists, which ignore their order."""

    digest_key = "_Fingerprint"
    title = "Identifying the graph"
    reads_lists = True

    def empty(self) -> State:
        # Unsigned, so that they wrap around.
        return {"sums": np.zeros(4, np.uint64)}

    def add_edges(self, state: State, edges: Array) -> None:
        state["sums"][:2] += np.array([len(edges), fingerprint(edges)[0]], np.uint64)

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        listed = colors[offsets[0] : offsets[-1]].view(np.uint64)
        mixed = listed * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
        mixed += np.repeat(vertices, np.diff(offsets)) * np.uint64(0xD1342543DE82EF95)
        total = fingerprint(frozen(mixed.view(np.uint32).reshape(-1, 2)))[0]
        state["sums"][2:] += np.array([len(vertices), total], np.uint64)


def fingerprint_graph(runner: Runner, settings: Settings) -> list[int]:
    """Take a pass to identify a graph whose input does not."""
    fold = _Fingerprint()
    settings.progress.start(fold.title, runner.facts.num_edges, "edges")
    (state,) = runner.run_pass([fold], settings.budget.buffers, None)
    return [len(runner.facts.labels), *(total % FINGERPRINTS for total in state["sums"].tolist())]
