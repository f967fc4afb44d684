"""Having the input parsed on the workers, with the outcome of one reading from start to end.

All pieces are parsed at once, and accepted in order. A piece of text is right if the one before
it ended cleanly. When one fails, the cut may be at fault, as inside a quoted field. So the rest of
its file is read again without cuts: that either succeeds, or fails at the true line.
"""

import itertools
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from streamcolor._base.budget import MB, parse_size
from streamcolor._base.edges import slices
from streamcolor._base.errors import StreamColorError
from streamcolor._engine.settings import Settings
from streamcolor._runners.dask import parsing, sources
from streamcolor._runners.dask.cluster import Cluster, setting
from streamcolor._runners.dask.cutting import Ending, Lines, Piece
from streamcolor._runners.dask.parsing import Parsing, Summary
from streamcolor._text.raw import RawFile

_PIECE_SIZE = "64MB"
_NAMES_A_TASK = 16
_LEAST_TO_SHARE = 4 * MB


class Read(NamedTuple):
    name: str
    shards: list[Any]
    """Their futures, in the order of the input."""
    summaries: list[Summary]
    notices: list[str]


def piece_size() -> int:
    return int(setting("piece-size", _PIECE_SIZE, parse_size))


def read(cluster: Cluster, given: sources.Given, settings: Settings, embedded_lists: bool) -> Read:
    # An array checks its own rows against num_vertices, and can then name a bad one.
    is_array = not given.are_files and given.width is None
    count = settings.options.num_vertices if is_array else None
    options = attrs.evolve(settings.options, lists=None, num_vertices=count)
    how = Parsing(options, settings.budget, embedded_lists, piece_size())
    settings.progress.start("Reading on Dask", None, "shards")
    if not given.are_files:
        return _read_collection(cluster, given, how, settings)
    files = _list(cluster, given.items)
    how = attrs.evolve(how, one_file=len(files) == 1)
    cuts = _cut(cluster, files, how)
    reading = _Reading(cluster, how, settings)
    started = [list(map(reading.start, pieces)) for pieces in cuts]
    whole = [reading.finish(started.pop(0)) for _ in cuts]
    jobs = [job for jobs in whole for job in jobs]
    return Read(
        files[0].name + (f" and {len(files) - 1} more" if files[1:] else ""),
        [shard for job in jobs for shard in job.shards],
        [summary for job in jobs for summary in job.summaries],
        [notice for jobs in whole for notice in _notices(jobs)],
    )


def _read_collection(
    cluster: Cluster, given: sources.Given, how: Parsing, settings: Settings
) -> Read:
    items, notices = given.items, list[str]()
    if given.width is not None:
        from streamcolor._runners.dask.tables import settle_columns

        items, how, notices = settle_columns(cluster, given, how)
    tasks = [cluster.delay(parsing.parse_partition, one, at, how) for at, one in enumerate(items)]
    shards = cluster.compute(tasks)
    waiting = [cluster.submit(parsing.summarize, [shard], urgent=True) for shard in shards]
    summaries: list[Summary] = []
    for group in slices(len(waiting), _NAMES_A_TASK):
        summaries += cluster.gather(waiting[group])
        settings.progress.update(len(summaries), len(waiting))
        for summary in summaries[group]:
            if summary.error is not None:
                raise summary.error
            notices += summary.notices
    return Read(given.name, shards, summaries, notices)


def _list(cluster: Cluster, names: list[Any]) -> list[RawFile]:
    groups = [names[group] for group in slices(len(names), _NAMES_A_TASK)]
    tasks = [cluster.submit(sources.list_files, [], group, os.getcwd()) for group in groups]
    files = []
    for found in cluster.gather(tasks):
        if isinstance(found, StreamColorError):
            raise found
        files += found
    return files


def _cut(cluster: Cluster, files: list[RawFile], how: Parsing) -> list[list[Piece]]:
    """Pieces are smaller than the setting if some threads would otherwise have none."""
    threads = sum(worker["nthreads"] for worker in cluster.workers().values())
    share = -(-sum(file.size or 0 for file in files) // max(1, threads))
    how = attrs.evolve(how, piece_size=min(how.piece_size, max(share, _LEAST_TO_SHARE)))
    large = [file for file in files if (file.size or 0) > how.piece_size]
    found = cluster.gather([cluster.submit(parsing.cut, [], file, how) for file in large])
    pieces = dict(zip(map(id, large), found, strict=True))
    cuts, leads = [], dict[str, RawFile]()
    for file in files:
        lead = leads.get(ending := os.path.splitext(file.name)[1])
        leads.setdefault(ending, file)
        cuts.append([attrs.evolve(one, lead=lead) for one in pieces.get(id(file), [Piece(file)])])
    return cuts


@attrs.define(eq=False)
class _Job:
    """A piece, and the shards that it has given so far."""

    piece: Piece
    name: int
    shards: list[Any] = attrs.Factory(list)
    summaries: list[Summary] = attrs.Factory(list)
    ending: Ending | None = None
    error: StreamColorError | None = None


class _Reading:
    def __init__(self, cluster: Cluster, how: Parsing, settings: Settings) -> None:
        self._cluster, self._how, self._progress = cluster, how, settings.progress
        self._arrivals = cluster.arrivals()
        self._names = itertools.count()
        self._asked = self._done = 0

    def start(self, piece: Piece, urgent: bool = False) -> _Job:
        job = _Job(piece, next(self._names))
        self._continue(job, urgent)
        return job

    def _continue(self, job: _Job, urgent: bool) -> None:
        submit = self._cluster.submit
        arguments = job.piece, job.name, len(job.shards), self._how
        job.shards.append(submit(parsing.parse, [job.shards[-1:]], *arguments, urgent=urgent))
        self._arrivals.expect(job, submit(parsing.summarize, job.shards[-1:], urgent=True))
        self._asked += 1

    def _wait_for(self, wanted: _Job) -> None:
        while wanted.ending is None and wanted.error is None:
            job, summary = self._arrivals.take()
            self._done += 1
            job.summaries.append(summary)
            job.ending, job.error = summary.ending, summary.error
            if job.ending is None and job.error is None:
                self._cluster.at_close(parsing.abandon, self._how.run)
                if job.shards:
                    # Before any new file, so that few are open at once.
                    self._continue(job, urgent=True)
            self._progress.update(self._done, self._asked)

    def _complete(self, piece: Piece) -> _Job:
        self._wait_for(job := self.start(piece, urgent=True))
        if job.error is not None:
            raise job.error
        return job

    def finish(self, jobs: list[_Job]) -> list[_Job]:
        """The jobs that together have read one file, given those that were started for it."""
        if (doubtful := self._first_in_doubt(jobs)) is not None:
            jobs, dropped = jobs[:doubtful], jobs[doubtful:]
            for job in dropped:
                job.shards.clear()
            first, last = dropped[0].piece, dropped[-1].piece
            assert isinstance(first.part, Lines)
            assert isinstance(last.part, Lines)
            rest = first.part._replace(
                stop=last.part.stop,
                skipped=sum(ending.lines for ending in _endings(jobs)),
                follows_utf8=any(ending.encoding == "utf-8" for ending in _endings(jobs)),
            )
            jobs.append(self._complete(attrs.evolve(first, part=rest)))
        if counts := [ending.counts for ending in _endings(jobs) if ending.counts is not None]:
            piece = jobs[0].piece
            nothing: Lines | range = range(0)
            if isinstance(piece.part, Lines):
                lines = sum(ending.lines for ending in _endings(jobs))
                nothing = piece.part._replace(start=0, stop=0, skipped=lines)
            jobs.append(
                self._complete(
                    attrs.evolve(piece, part=nothing, tallies=np.array(counts, np.int64))
                )
            )
        return jobs

    def _first_in_doubt(self, jobs: list[_Job]) -> int | None:
        """The piece from which on the text must be read again without cuts, if there is one."""
        encoding, since = None, 0
        for number, job in enumerate(jobs):
            self._wait_for(job)
            if job.error is not None and not isinstance(job.piece.part, Lines):
                raise job.error
            found = job.ending.encoding if job.ending else None
            if encoding is None:
                encoding, since = found, number
            if job.error is not None or found not in (None, encoding):
                # A guess of Windows-1252 is checked against all that follows it.
                return since if encoding == "cp1252" else number
        return None


def _endings(jobs: list[_Job]) -> list[Ending]:
    return [job.ending for job in jobs if job.ending is not None]


def _notices(jobs: list[_Job]) -> Iterator[str]:
    """Those of one file, with the true numbers of their lines."""
    skipped = 0
    for job, ending in zip(jobs, _endings(jobs), strict=True):
        for summary in job.summaries:
            yield from summary.notices
        for message, line in ending.row_notices:
            yield f"{job.piece.file.name}, line {line + skipped}: {message}"
        skipped += ending.lines
