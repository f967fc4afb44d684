"""Settings for the whole suite. Kernels run with bounds checks, from a cache of their own."""

import hashlib
import io
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent
# Numba does not notice an edit to a helper that a kernel calls in another file, so the
# cache folder is named after the files that hold such helpers.
SHARED_HELPERS = ["**/arithmetic.py", "**/fields.py", "**/intrinsics.py"]

digest = hashlib.sha256()
for package in ("core", "plugins"):
    for pattern in SHARED_HELPERS:
        for path in sorted((ROOT / package).glob(pattern)):
            digest.update(path.read_bytes())
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".cache" / f"numba-{digest.hexdigest()[:12]}")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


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
