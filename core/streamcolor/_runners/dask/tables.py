"""Choosing the two ends' columns of a Dask DataFrame once, since no partition is the table."""

from typing import Any

import attrs

from streamcolor._input.objects.frames import pandas_ends
from streamcolor._input.tables.columns import Settled, keeps_lone_ends
from streamcolor._runners.dask.cluster import Cluster
from streamcolor._runners.dask.parsing import Parsing
from streamcolor._runners.dask.sources import Given

_SAMPLE = 1 << 14


def settle_columns(
    cluster: Cluster, table: Given, how: Parsing
) -> tuple[list[Any], Parsing, list[str]]:
    """The partitions, delayed and with just those columns; how to parse them; and any notices."""
    heads: list[Any] = []
    rows, wanted = 0, max(_SAMPLE, (table.width or 0) + 1)
    # The first partitions may be short or empty.
    while rows < wanted and len(heads) < len(table.items):
        more = table.items[len(heads) : 2 * len(heads) + 1]
        heads += cluster.compute([cluster.delay(head, one, wanted) for one in more])
        rows = sum(cluster.gather([cluster.submit(len, [one]) for one in heads]))
    sample = cluster.submit(joined, [heads])
    ends, names, notices = cluster.gather(cluster.submit(choose, [sample], how))
    if ends is None:
        # An adjacency matrix has as many rows as columns, so the sample is all of it.
        return [sample], how, []
    columns = names if keeps_lone_ends(how.options) else Settled(names)
    how = attrs.evolve(how, options=attrs.evolve(how.options, columns=columns))
    return [cluster.delay(two_columns, one, ends, names) for one in table.items], how, notices


def head(frame: Any, rows: int) -> Any:
    return frame.head(rows).copy()


def joined(frames: list[Any]) -> Any:
    import pandas

    return pandas.concat([frame for frame in frames if len(frame)] or frames[:1])


def _column(frame: Any, place: int) -> Any:
    """The named levels of the index follow the columns."""
    if place < len(frame.columns):
        return frame.iloc[:, place]
    levels = [level for level, name in enumerate(frame.index.names) if name is not None]
    return frame.index.get_level_values(levels[place - len(frame.columns)])


def choose(sample: Any, how: Parsing) -> tuple[tuple[int, int] | None, list[str], list[str]]:
    notices: list[str] = []
    if (ends := pandas_ends(sample, how.context(notices))) is None:
        return None, [], []
    names = [str(_column(sample, place).name).strip() for place in ends]
    is_usable = all(names) and names[0] != names[1]
    return ends, names if is_usable else ["source", "target"], notices


def two_columns(frame: Any, ends: tuple[int, int], names: list[str]) -> Any:
    import pandas

    columns = {name: _column(frame, end).array for name, end in zip(names, ends, strict=True)}
    return pandas.DataFrame(columns, copy=False)
