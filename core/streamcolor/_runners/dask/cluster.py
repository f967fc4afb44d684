"""A Dask client, and the few ways in which a run uses it. None of them waits without end."""

import asyncio
import concurrent.futures
import contextlib
import inspect
import queue
import secrets
import time
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from streamcolor._base.errors import StreamColorError, UsageError
from streamcolor._base.progress import Progress
from streamcolor._base.wording import flag
from streamcolor._runners.dask import versions
from streamcolor._runners.dask.parcels import Parcel, share

_FAN_IN = 4
_SECONDS_A_TICK = 0.1
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_FOR_A_PROBE = 20
_LEAST_SECONDS_FOR_THE_SCHEDULER = 10
# An adaptive cluster may have to start a machine and fetch an image for its first worker.
_WAIT = "5 minutes"


def _how_to_resume() -> str:
    return f"With {flag('checkpoint')}, a new run goes on from the last pass."


def setting(name: str, default: str, parse: Callable[[Any], Any]) -> Any:
    """A value under `streamcolor` in Dask's configuration."""
    import dask

    given = dask.config.get(f"streamcolor.{name}", default)
    with contextlib.suppress(ValueError, KeyError, TypeError, IndexError, AttributeError):
        if (value := parse(given)) > 0:
            return value
    raise UsageError(f"Dask's setting streamcolor.{name} is like {default!r}, not {given!r}.")


class Cluster:
    def __init__(self, client: Any, notice: Callable[[str], None]) -> None:
        from dask.utils import parse_timedelta

        self.client, self._notice = client, notice
        self._wait: float = setting("wait", _WAIT, parse_timedelta)
        self._futures: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()
        self._calls: set[concurrent.futures.Future[Any]] = set()
        self._fetches: set[concurrent.futures.Future[Any]] = set()
        self._carry = versions.carrier()
        self._checked: set[str] = set()
        self._clean_ups: set[tuple[Callable[[str], None], str]] = set()
        self._looked = 0.0
        self._alone_since: float | None = None

    def close(self) -> None:
        """Stop this run's tasks and free their results, which a traceback would keep alive."""
        # Not the fetches: Dask joins a client's in one task, and cancelling it fails later ones.
        for started in self._calls.copy():
            started.cancel()
        # Not `Client.cancel`: with a shuffle under way, it can break the client's connection.
        futures = list(self._futures.values())
        for future in futures:
            if not future.done():
                future.release()
        # That ends the fetches that were waiting. The rest would log a loss if their data went.
        concurrent.futures.wait(self._fetches.copy(), _SECONDS_BETWEEN_LOOKS)
        for future in futures:
            future.release()
        for clean_up, argument in self._clean_ups:
            call, options = versions.pack(clean_up, (argument,)), {"on_error": "ignore"}
            with contextlib.suppress(Exception):
                running = self._await(
                    self.client.run, self._carry, call, asynchronous=True, **options
                )
                running.result(_SECONDS_BETWEEN_LOOKS)

    def _ask(self, question: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        seconds = max(self._wait, _LEAST_SECONDS_FOR_THE_SCHEDULER)
        try:
            return self._await(question, *arguments, **options).result(seconds)
        except TimeoutError:
            raise StreamColorError(
                f"the Dask scheduler has not answered for {seconds:g} s. {_how_to_resume()}"
            ) from None

    def _await(
        self, step: Callable[..., Any], *arguments: Any, **options: Any
    ) -> concurrent.futures.Future[Any]:
        return self._start(lambda: step(*arguments, **options), self._calls)

    def _fetch(self, futures: Any) -> concurrent.futures.Future[Any]:
        return self._start(lambda: self.client.gather(futures, asynchronous=True), self._fetches)

    def _start(
        self, step: Callable[[], Any], pending: set[concurrent.futures.Future[Any]]
    ) -> concurrent.futures.Future[Any]:
        """Start a call on the client's event loop, where Dask's methods are coroutines."""

        async def call() -> Any:
            return await step()

        if self.client.status != "running":
            raise ConnectionError
        started = asyncio.run_coroutine_threadsafe(call(), self.client.loop.asyncio_loop)
        pending.add(started)
        started.add_done_callback(pending.discard)
        return started

    def workers(self) -> dict[str, dict[str, Any]]:
        """Each worker's `nthreads`, `memory_limit` and `status`, by its address."""
        # `scheduler_info` may be stale, and lists only the first few workers.
        return dict(self._ask(self.client.scheduler.identity, **_all_workers())["workers"])

    def holders(self, futures: Sequence[Any]) -> list[list[str]]:
        located = self._ask(self.client.scheduler.who_has, keys=[one.key for one in futures])
        return [list(located.get(future.key, ())) for future in futures]

    def check_scheduler(self) -> None:
        machine = f"the Dask scheduler {self.client.scheduler.address}"
        # A function's bytecode can crash another Python, so that is compared first.
        found = self._ask(self.client.scheduler.versions, packages=[])
        _check_python(machine, found)
        described = self._ask(self.client.run_on_scheduler, versions.probe(), asynchronous=True)
        versions.check(machine, described, versions.installed())

    def _check_workers(self, addresses: list[str]) -> None:
        """One that dies or is too busy to answer is left to the check in each task."""
        self._checked.update(addresses)
        each = {"workers": addresses, "on_error": "ignore"}
        with contextlib.suppress(TimeoutError):
            asking = self._await(self.client.scheduler.broadcast, msg={"op": "versions"}, **each)
            for address, found in asking.result(_SECONDS_FOR_A_PROBE).items():
                _check_python(f"the Dask worker {address}", found)
            asking = self._await(self.client.run, versions.probe(), asynchronous=True, **each)
            for address, described in sorted(asking.result(_SECONDS_FOR_A_PROBE).items()):
                versions.check(f"the Dask worker {address}", described, versions.installed())

    def look(self) -> None:
        """Check the workers that have joined, and give up when none has worked for too long."""
        workers = self.workers()
        if joined := [address for address in workers if address not in self._checked]:
            self._check_workers(joined)
        self._looked = now = time.monotonic()
        states = {worker.get("status", "running") for worker in workers.values()}
        if "running" in states:
            self._alone_since = None
            return
        problem = "the Dask cluster has no workers" + (" left" if self._checked else " yet")
        if "paused" in states:
            problem = "all Dask workers have paused for lack of memory"
        if self._alone_since is None:
            self._alone_since = now
            self._notice(f"{problem}. The run waits for up to {self._wait:g} s.")
        elif now - self._alone_since > self._wait:
            raise StreamColorError(
                f"{problem}, and the run has waited for {self._wait:g} s. To wait longer, set "
                f"DASK_STREAMCOLOR__WAIT to a time such as 30m. {_how_to_resume()}"
            )

    def at_close(self, clean_up: Callable[[str], None], argument: str) -> None:
        """Have every worker tidy up afterwards. It does no harm if that fails."""
        self._clean_ups.add((clean_up, argument))

    def arrivals(self) -> "Arrivals":
        return Arrivals(self)

    def submit(
        self,
        task: Callable[..., Any],
        inputs: Sequence[Any],
        *arguments: Any,
        near: str | None = None,
        urgent: bool = False,
    ) -> Any:
        """A future of `task(*inputs, *arguments)`. Each input is a future, or a list of them.

        `near` is the worker that should run it, as long as that one lives.
        """
        place = {} if near is None else {"workers": [near], "allow_other_workers": True}
        call, key = versions.pack(task, arguments), _key(task)
        future = self.client.submit(self._carry, call, *inputs, key=key, priority=+urgent, **place)
        self._futures[key] = future
        return future

    def delay(self, task: Callable[..., Any], item: Any, *arguments: Any) -> Any:
        """`task(item, *arguments)` as a part of a Dask graph. `item` is delayed, or a future."""
        from dask import delayed

        return delayed(self._carry)(versions.pack(task, arguments), item, dask_key_name=_key(task))

    def compute(self, delayed: Sequence[Any]) -> list[Any]:
        """The futures of delayed tasks."""
        futures = list(self.client.compute(delayed))
        self._futures.update({future.key: future for future in futures})
        return futures

    def share(self, parcel: Parcel) -> Any:
        """A future of this parcel, which each worker that needs it fetches once."""
        with warnings.catch_warnings():
            # The advice is to scatter, but scattered data is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.submit(share, [parcel.parts], urgent=True)

    def reduce(
        self,
        task: Callable[..., Any],
        futures: Sequence[Any],
        shared: Any,
        near: str | None = None,
        most: int = 1,
    ) -> list[Any]:
        """Join futures until `most` are left, by tasks `task(some of them, shared)`."""
        while len(futures) > most:
            groups = [list(futures[at : at + _FAN_IN]) for at in range(0, len(futures), _FAN_IN)]
            futures = [
                self.submit(task, [group, shared], near=near, urgent=True)
                if group[1:]
                else group[0]
                for group in groups
            ]
        return list(futures)

    def gather(self, futures: Any, tick: Callable[[], None] = lambda: None) -> Any:
        """The result of a future, or those of a list of them."""
        arrivals = self.arrivals()
        arrivals.expect(None, futures)
        return arrivals.take(tick)[1]

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Our own errors come back from workers as themselves. This translates Dask's."""
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise StreamColorError(
                "Dask gave up on a task because its workers kept dying, most often for lack of "
                f"memory. The last was {error.last_worker.address}. Lower {flag('memory')}, or "
                "give each worker more memory or fewer threads."
            ) from error
        except StreamColorError:
            raise
        except Exception as error:
            lost = isinstance(error, concurrent.futures.CancelledError | ConnectionError)
            lost |= self.client.status != "running" or type(error).__name__ == "CommClosedError"
            if lost:
                raise StreamColorError(
                    f"the Dask scheduler was lost, or it cancelled the run. {_how_to_resume()}"
                ) from error
            # The cause may be a worker that has just joined.
            self.look()
            raise


class Arrivals:
    """Results in the order in which they come. The cluster is watched meanwhile."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._ready: queue.SimpleQueue[tuple[Any, concurrent.futures.Future[Any]]]
        self._ready = queue.SimpleQueue()

    def expect(self, tag: Any, futures: Any) -> None:
        fetching = self._cluster._fetch(futures)
        fetching.add_done_callback(lambda done: self._ready.put((tag, done)))

    def take(self, tick: Callable[[], None] = lambda: None) -> tuple[Any, Any]:
        """The next result, after its tag. `tick` is called several times a second until then."""
        while True:
            try:
                tag, done = self._ready.get(timeout=_SECONDS_A_TICK)
            except queue.Empty:
                tick()
                if time.monotonic() - self._cluster._looked > _SECONDS_BETWEEN_LOOKS:
                    self._cluster.look()
            else:
                result = done.result()
                tick()
                return tag, result


def watching(tasks: list[tuple[Any, int]], progress: Progress) -> Callable[[], None]:
    """A tick that adds up the sizes of the futures that have ended, and takes them off the list."""
    total = sum(size for _, size in tasks)

    def tick() -> None:
        tasks[:] = [(future, size) for future, size in tasks if not future.done()]
        progress.update(total - sum(size for _, size in tasks))

    return tick


def share_out(holders: list[list[str]], threads: dict[str, int]) -> dict[str | None, list[int]]:
    """The results that each worker takes up: those that it holds, up to its fair share.

    The rest go to whoever has room, so a worker that joins, or replaces a lost one, gets work.
    """
    if not threads:
        return {None: list(range(len(holders)))}
    total = sum(threads.values())
    shares: dict[str, list[int]] = {worker: [] for worker in threads}

    def load(worker: str) -> float:
        return len(shares[worker]) / threads[worker]

    left: list[int] = []
    for number, copies in enumerate(holders):
        roomy = [one for one in copies if one in threads and load(one) < len(holders) / total]
        (shares[min(roomy, key=load)] if roomy else left).append(number)
    for number in left:
        shares[min(threads, key=load)].append(number)
    return {worker: numbers for worker, numbers in shares.items() if numbers}


def _key(task: Callable[..., Any]) -> str:
    return f"streamcolor_{task.__name__}-{secrets.token_hex(16)}"


def _check_python(machine: str, found: dict[str, Any]) -> None:
    python = ".".join(found["host"]["python"].split(".")[:2])
    versions.check(machine, {"Python": python}, versions.installed())


def _all_workers() -> dict[str, int]:
    from distributed import Scheduler

    has_limit = "n_workers" in inspect.signature(Scheduler.identity).parameters
    return {"n_workers": -1} if has_limit else {}
