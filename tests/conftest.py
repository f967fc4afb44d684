"""Settings for the whole suite. Kernels run with bounds checks, from a cache of their own."""

import gc
import io
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".cache" / "numba")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="module")
def _short_collections():
    """Libraries and compiled kernels stay for good, so the collector need not walk them again."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def cli(capfd, monkeypatch):
    """Run the command line in this process: `cli("color", path).status`, `.out` and `.err`."""
    from streamcolor._cli import run

    def invoke(*arguments, stdin=None):
        if stdin is not None:
            data = stdin.encode() if isinstance(stdin, str) else stdin
            monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        capfd.readouterr()
        status = run([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return invoke


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of day, and xdist needs the same ids in every process."""
    return argname if isinstance(val, bytes) else None
