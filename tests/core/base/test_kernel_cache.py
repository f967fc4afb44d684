"""Kernels come from the cache only when that is right, and the cache never ends a run."""

import errno
import importlib
import itertools
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from streamcolor._base.kernel import compile_listeners, compiler

FILES = {
    "top": """
import numpy as np
from streamcolor._base.kernel import kernel
from {package} import middle
from {package}.constants import TABLE

@kernel
def answer(value):
    return middle.scaled(value) + TABLE[0]

@kernel
def apart(value):
    return value + 1
""",
    "middle": """
from streamcolor._base.kernel import kernel
from {package}.bottom import offset, seven
from {package}.constants import FACTOR

@kernel
def scaled(value):
    return FACTOR * value + offset() + seven()
""",
    "bottom": """
from numba import extending, types
from streamcolor._base.kernel import kernel

@kernel
def offset():
    return 100

@extending.intrinsic
def seven(typing):
    return types.int64(), lambda context, *_: context.get_constant(types.int64, 7)
""",
    "constants": "import numpy as np\nFACTOR = 2\nTABLE = np.array([1000])\n",
}
numbers = itertools.count()


class Package:
    """Source files whose kernels can be imported afresh, as by a new process."""

    def __init__(self, root):
        self.name = f"cached_kernels_{next(numbers)}"
        self.folder, self.cache = root / self.name, root / "cache"
        self.folder.mkdir()
        for module, text in FILES.items():
            (self.folder / f"{module}.py").write_text(text.format(package=self.name))

    def edit(self, module, old, new):
        path = self.folder / f"{module}.py"
        path.write_text(path.read_text().replace(old, new))

    def call(self, name="answer"):
        """The kernel's result for 5, and whether it came from the cache."""
        for module in [module for module in sys.modules if module.startswith(self.name)]:
            del sys.modules[module]
        importlib.invalidate_caches()
        function = getattr(importlib.import_module(f"{self.name}.top"), name)
        return function(np.int64(5)), bool(function.stats.cache_hits)


@pytest.fixture
def package(tmp_path, monkeypatch):
    made = Package(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(made.cache))
    monkeypatch.setattr(compiler(), "problem", None)
    monkeypatch.setattr(compiler(), "_has_noticed", False)
    return made


@pytest.mark.parametrize(
    ("module", "old", "new", "result"),
    [
        ("bottom", "100", "200", 1217),
        ("bottom", "int64, 7", "int64, 8", 1118),
        ("constants", "FACTOR = 2", "FACTOR = 3", 1122),
        ("constants", "1000", "2000", 2117),
    ],
)
def test_an_edit_in_another_file_recompiles_the_kernels_that_use_it(
    package, module, old, new, result
):
    assert (package.call(), package.call("apart")) == ((1117, False), (6, False))
    files = sorted(package.cache.rglob("*"))
    package.edit(module, old, new)
    assert (package.call(), package.call("apart")) == ((result, False), (6, True))
    assert package.call() == (result, True)
    assert sorted(package.cache.rglob("*")) == files


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-900], lambda data: data[:-900] + b"?" * 900],
    ids=["empty", "cut off", "overwritten"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(package, damage):
    package.call("apart")
    (path,) = package.cache.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [package.call("apart") for _ in range(2)] == [(6, False), (6, True)]


def test_a_full_disk_costs_only_the_cache(package, monkeypatch, caplog):
    def fill(stream, *_):
        stream.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    package.call("apart")
    package.edit("top", "value + 1", "value + 2")
    monkeypatch.setattr("streamcolor._base.compiling.cache.write_envelope", fill)
    assert [package.call("apart") for _ in range(2)] == [(7, False), (7, False)]
    assert len([path for path in package.cache.rglob("*") if path.is_file()]) == 1
    assert caplog.text.count("Set NUMBA_CACHE_DIR") == 1


def test_quick_later_runs_are_promised_only_where_kernels_can_be_saved(package, caplog):
    promises = []
    compile_listeners.append(lambda: promises.append(len(caplog.messages)))
    try:
        package.call("apart")
        numba.config.CACHE_DIR = str(package.folder / "top.py" / "cache")
        assert package.call() == (1117, False)
    finally:
        compile_listeners.clear()
    (notice,) = caplog.messages
    assert promises == [0]
    assert f"cannot be saved in {numba.config.CACHE_DIR}" in notice


def test_bounds_checks_are_part_of_the_key(package, monkeypatch):
    package.call("apart")
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 0)
    assert package.call("apart") == (6, False)


ELABORATE = """
import sys, numpy as np, streamcolor

@streamcolor.kernel
def plain(count):
    return np.sort(np.arange(count)[::-1])

@streamcolor.kernel
def recursive(count):
    return 1 if count < 2 else count * recursive(count - 1)

@streamcolor.kernel
def hashing(count):
    np.random.seed(count)
    return hash("b" * count) == hash("bbbbb"), [np.random.randint(1000)]

@streamcolor.kernel
def failing(count):
    raise ValueError(count)

function = globals()[sys.argv[1]]
try:
    print(function(5))
except ValueError as error:
    print(repr(error))
print(bool(function.stats.cache_hits), "numba.np.arraymath" in sys.modules)
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plain", "recursive", "hashing", "failing"])
def test_a_new_process_starts_the_compiler_only_for_code_that_needs_its_symbols(name, tmp_path):
    (script := tmp_path / "script.py").write_text(ELABORATE)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.check_output([sys.executable, script, name], env=environment).splitlines()
        for _ in range(2)
    )
    assert first == [second[0], b"False True"]
    assert second[1] == b"True False" if name == "plain" else second[1].startswith(b"True")
