"""Each module that asks for it gets a cluster of two worker processes, on loopback."""

import pytest

from streamcolor._runners.dask.connection import start_local_cluster


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with start_local_cluster(2) as local, distributed.Client(local, set_as_default=False) as client:
        yield client
