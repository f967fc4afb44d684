"""Each module that asks for it gets a cluster of two worker processes, on loopback."""

import pytest

from streamcolor._runners.dask.connection import start_local_cluster


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    import dask

    # Dask drops a worker for good if it is down 15 s after it was lost, even by a second kill.
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        start_local_cluster(2) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client
