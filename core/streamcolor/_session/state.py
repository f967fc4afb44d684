"""What of a session is saved, and how it comes back. `session_file.py` has the format."""

import array
from typing import TYPE_CHECKING, Any

import numpy as np

from streamcolor._base.errors import UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.storage.files import StrPath
from streamcolor._base.wording import give_notice
from streamcolor._interface.algorithm import Savable, declared
from streamcolor._labels.sequences import quote
from streamcolor._session import entries, session_file
from streamcolor._session.batches import ADD

if TYPE_CHECKING:
    from streamcolor._session.session import Session

_FIGURES = ("vertices", "max_degree", "self_loops", "queries", "colors", "seconds", "updates")


def require_savable(session: "Session") -> None:
    if not isinstance(session._plugins.algorithm, Savable):
        raise UsageError(
            f"a session of {session._plugins.name} cannot be saved or loaded: "
            "the algorithm needs the methods save_state and load_state."
        )


def write(session: "Session", path: StrPath) -> None:
    require_savable(session)
    driver, plugins, vertices = session._driver, session._plugins, session._vertices
    driver.catch_up()
    if driver.log is not None:
        driver.settle_log(driver.log)
    own_fields, arrays = vertices.save_state()
    if vertices.changes.told:
        arrays["told"] = np.array(vertices.changes.told, np.int64)
    state, state_arrays = plugins.algorithm.save_state()
    report = session.report
    fields = session_file.describe_choices(session._choices) | {
        "name": plugins.name,
        "settled": plugins.run.report,
        "memory": driver.budget.total if driver.budget.given else None,
        "logged_edges": None if driver.log is None else driver.log.count,
        "report": {key: report[key] for key in _FIGURES} | {"edges": driver.edges},
        "trace": report["trace"],
        "state": state,
        **own_fields,
    }
    is_like_version_1 = set(arrays) == {"degrees"} and driver.updates == driver.edges
    arrays |= {f"state.{name}": values for name, values in state_arrays.items()}
    session_file.write(path, 1 if is_like_version_1 else 2, fields, arrays, driver.log or ())


def restore(
    session: "Session",
    reader: session_file.Reader,
    fields: dict[str, Any],
    arrays: dict[str, Array],
) -> None:
    """Bring a new session to where the saved one was, and replay the journal."""
    require_savable(session)
    driver, plugins, vertices = session._driver, session._plugins, session._vertices
    # A class's name changes with the way it is selected; a declared name does not.
    if declared(plugins.algorithm, "name") not in (None, fields["name"]):
        raise UsageError(
            f"{reader.path}: this is a session of {quote(fields['name'])}, not of {plugins.name}."
        )
    vertices.load_state(fields, arrays)
    count = session._graph.num_vertices
    if "told" in arrays:
        vertices.changes.extend(count - len(vertices.changes.told))
        vertices.changes.told = array.array("q", arrays.pop("told").astype(np.int64).tobytes())
        if len(vertices.changes.told) != count:
            raise ValueError("there is not a color for each vertex")
        vertices.changes.has_gap = True
    session._noted = None
    state = {name.removeprefix("state."): arrays.pop(name) for name in list(arrays)}
    plugins.algorithm.load_state(fields["state"], state)
    vertices.share_memory()
    figures = fields["report"]
    driver.edges, driver.loops = int(figures["edges"]), int(figures["self_loops"])
    driver.updates = int(figures.get("updates", driver.edges))
    driver.seconds = float(figures["seconds"])
    session._queries, session._colors = int(figures["queries"]), figures["colors"]
    plugins.trace[:] = fields["trace"]

    for edges in reader.log(fields["logged_edges"] or 0, count):
        driver.record([edges], ADD)
    if driver.log is not None and fields["logged_edges"] is None and driver.updates:
        driver.log = None
        give_notice(
            f"{reader.path} was saved without contracts, so its edges are gone: "
            "the contracts that read edges are not checked."
        )
    session._saved_whole = reader.at_end()
    for updates, queries in reader.journal(count):
        if isinstance(updates, np.ndarray):
            session.add_edges(updates)
        else:
            for entry in updates:
                entries.apply(session, entry)
        session._queries = queries
        vertices.changes.has_gap = True
