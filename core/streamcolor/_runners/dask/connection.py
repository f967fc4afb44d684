"""Starting a cluster, or reaching the one that the user named."""

import contextlib
import logging
import os
from collections.abc import Iterator
from typing import Any

from streamcolor._base.errors import UsageError, import_extra
from streamcolor._base.storage.files import StrPath
from streamcolor._base.wording import flag
from streamcolor._engine.settings import Settings
from streamcolor._runners.dask.cluster import Cluster

_SECONDS_TO_CONNECT = 5
# A signal to the process group must not stop the workers, which may have a last pass to run.
# This process stops them, and they exit by themselves if it is killed.
_IGNORE_SIGNALS = """
import os, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
if hasattr(os, "setpgrp"):
    os.setpgrp()
"""
# Dask has glibc hand every freed block back to the system, so each batch would get fresh pages.
_ALLOCATOR = {
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 16 << 20,
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 64 << 20,
}


@contextlib.contextmanager
def connect(settings: Settings) -> Iterator[Cluster]:
    """Whatever is started here is stopped afterwards. A client of the user's stays open."""
    distributed = import_extra("distributed", "dask", "Running on Dask")
    address, client = settings.scheduler, settings.client
    if address is not None and client is not None:
        raise UsageError(
            f"{flag('scheduler')} and {flag('client')} each name a cluster. Give only one."
        )
    with contextlib.ExitStack() as stack:
        settings.progress.start("Connecting to Dask", None, "edges")
        if address == "local":
            local = stack.enter_context(start_local_cluster(settings.workers, settings.scratch))
            client = distributed.Client(local, set_as_default=False, direct_to_workers=True)
            stack.enter_context(client)
        elif address is not None:
            client = stack.enter_context(_dial(distributed, address))
        else:
            client = _users_client(distributed, client)
        cluster = stack.enter_context(contextlib.closing(Cluster(client, settings.notice)))
        with cluster.reporting():
            cluster.check_scheduler()
            cluster.look()
        yield cluster


def start_local_cluster(workers: int, scratch: StrPath | None = None) -> Any:
    import dask
    from distributed import LocalCluster

    with dask.config.set(_ALLOCATOR):
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            # Even with no dashboard, a scheduler serves its health over HTTP, by default on 8787.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=None if scratch is None else os.fspath(scratch),
            silence_logs=logging.CRITICAL,
            preload=[_IGNORE_SIGNALS],
        )


def _dial(distributed: Any, address: object) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise UsageError(f"{flag('scheduler')} takes 'local' or an address, not {address!r}.")
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except ValueError as error:
        raise UsageError(
            f"{flag('scheduler')} takes 'local' or an address such as tcp://host:8786, not "
            f"{address!r}."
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
                f"a Dask collection needs a cluster. Pass {flag('client')}, or "
                f"{flag('scheduler', 'local')}."
            ) from None
    if not isinstance(client, distributed.Client):
        raise UsageError(
            f"{flag('client')} takes a distributed.Client, not a {type(client).__name__}."
        )
    if client.asynchronous or client.status != "running":
        raise UsageError(f"{flag('client')} takes a client that is open and not asynchronous.")
    return client
