"""Reaching a cluster, and saying in our words what goes wrong on it."""

import concurrent.futures
import contextlib
import inspect
import logging
import secrets
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from streamcolor._base.errors import StreamColorError, UsageError, import_extra
from streamcolor._engine.settings import Settings
from streamcolor._runners.dask.parcels import Parcel

_SECONDS_TO_CONNECT = 5
_FAN_IN = 4


class Cluster:
    """A Dask client, and the few ways in which a run uses it."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self._futures: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()

    def close(self) -> None:
        """Stop this run's tasks and free their results, which a traceback would keep alive."""
        # Not `Client.cancel`: with a shuffle under way, it can break the client's connection.
        for future in list(self._futures.values()):
            future.release()

    def workers(self) -> dict[str, dict[str, Any]]:
        """Each worker's `nthreads` and `memory_limit`, by its address."""
        # `scheduler_info` may be stale, and lists only the first few workers.
        identity = self.client.sync(self.client.scheduler.identity, **_all_workers())
        return dict(identity["workers"])

    def submit(self, task: Callable[..., Any], *arguments: Any, near: str | None = None) -> Any:
        """A future. `near` is the worker that should run it, as long as that one lives."""
        place = {} if near is None else {"workers": [near], "allow_other_workers": True}
        key = f"streamcolor_{task.__name__}-{secrets.token_hex(16)}"
        self._futures[key] = future = self.client.submit(task, *arguments, key=key, **place)
        return future

    def compute(self, delayed: list[Any]) -> list[Any]:
        """The futures of delayed tasks."""
        futures = list(self.client.compute(delayed))
        self._futures.update({future.key: future for future in futures})
        return futures

    def share(self, parcel: Parcel) -> Any:
        """A future of this parcel, which each worker that needs it fetches once."""
        with warnings.catch_warnings():
            # The advice is to scatter, but scattered data is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.submit(inputs, parcel)

    def reduce(
        self, task: Callable[..., Any], first: Any, futures: Sequence[Any], near: str | None = None
    ) -> Any:
        """Join futures in a tree of `task(first, some of them)`."""
        while len(futures) > 1:
            groups = [list(futures[at : at + _FAN_IN]) for at in range(0, len(futures), _FAN_IN)]
            futures = [
                self.submit(task, first, group, near=near) if len(group) > 1 else group[0]
                for group in groups
            ]
        return futures[0]

    def finished(self, futures: Sequence[Any]) -> Any:
        """An iterator over futures as they end, which keeps none of them alive afterwards."""
        from distributed import as_completed

        return as_completed(futures, loop=self.client.loop)

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Our own errors come back from workers as themselves. This translates Dask's."""
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise StreamColorError(
                "Dask gave up on a task because its workers kept dying, most often for lack of "
                "memory. Cut the input into more shards, or lower --memory."
            ) from error
        except ModuleNotFoundError as error:
            raise UsageError(
                f"the cluster cannot import {error.name}. The scheduler and every worker need "
                "the same streamcolor and plugins as this machine."
            ) from error
        except Exception as error:
            lost = isinstance(error, concurrent.futures.CancelledError | ConnectionError)
            lost |= self.client.status != "running" or type(error).__name__ == "CommClosedError"
            if isinstance(error, StreamColorError) or not lost:
                raise
            raise StreamColorError(
                "the Dask scheduler was lost, or it cancelled the run. "
                "With --checkpoint, a new run goes on from the last pass."
            ) from error


def _all_workers() -> dict[str, int]:
    from distributed import Scheduler

    has_limit = "n_workers" in inspect.signature(Scheduler.identity).parameters
    return {"n_workers": -1} if has_limit else {}


def inputs(parcel: Parcel) -> Parcel:
    return parcel


@contextlib.contextmanager
def connect(settings: Settings) -> Iterator[Cluster]:
    """Whatever is started here is stopped afterwards. A client of the user's stays open."""
    distributed = import_extra("distributed", "dask", "Running on Dask")
    import_extra("dask.dataframe", "dask", "Running on Dask")
    address, client = settings.scheduler, settings.client
    if address is not None and client is not None:
        raise UsageError("scheduler= and client= each name a cluster. Give only one.")
    with contextlib.ExitStack() as stack:
        settings.progress.start("Connecting to Dask", None, "edges")
        if address == "local":
            local = stack.enter_context(start_local_cluster(settings.workers))
            client = stack.enter_context(distributed.Client(local, set_as_default=False))
        elif address is not None:
            client = stack.enter_context(_dial(distributed, address))
        else:
            client = _users_client(distributed, client)
        cluster = stack.enter_context(contextlib.closing(Cluster(client)))
        with cluster.reporting():
            if not cluster.workers():
                settings.notice("the Dask cluster has no workers yet. The run waits for them.")
        yield cluster


def start_local_cluster(workers: int) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        # Even with no dashboard, a scheduler serves its health over HTTP, by default on port 8787.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        # Ctrl-C reaches the workers too. This process stops them, and they print no tracebacks.
        preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"],
    )


def _dial(distributed: Any, address: object) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise UsageError(f"--scheduler takes 'local' or an address, not {address!r}.")
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except ValueError as error:
        raise UsageError(
            f"--scheduler takes 'local' or an address such as tcp://host:8786, not {address!r}."
        ) from error
    except (OSError, RuntimeError) as error:
        raise UsageError(
            f"cannot reach a Dask scheduler at {address} within {_SECONDS_TO_CONNECT} s. "
            "Check the address, and that the scheduler runs."
        ) from error


def _users_client(distributed: Any, client: Any) -> Any:
    if client is None:
        try:
            client = distributed.default_client()
        except ValueError:
            raise UsageError(
                'a Dask collection needs a cluster. Pass client=, or scheduler="local".'
            ) from None
    if not isinstance(client, distributed.Client):
        raise UsageError(f"client= takes a distributed.Client, not a {type(client).__name__}.")
    if client.asynchronous or client.status != "running":
        raise UsageError("client= takes a client that is open and not asynchronous.")
    return client
