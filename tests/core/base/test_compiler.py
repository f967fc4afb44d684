"""What streamcolor does to Numba, and what it does when Numba has changed."""

import os
import subprocess
import sys

import numba
import pytest
from llvmlite import binding

import streamcolor
from streamcolor._base.kernel import compiler


def calling_while_compiled(decorate, action):
    """A function that is in no cache, and calls `action` from inside the compiler."""

    @numba.extending.intrinsic
    def seven(_typing):
        action()
        return numba.int64(), lambda context, *_: context.get_constant(numba.int64, 7)

    return decorate(eval("lambda: seven()", {"seven": seven, "__name__": __name__}))


def test_this_numba_passes_the_self_test():
    assert compiler().problem is None


def test_the_users_own_kernels_are_linked_as_numba_made_them():
    compiler()
    original, seen = binding.address_of_symbol("numba_unpickle"), []
    for decorate in (numba.njit, streamcolor.kernel, numba.njit):
        addresses = set()
        calling_while_compiled(
            decorate, lambda into=addresses: into.add(binding.address_of_symbol("numba_unpickle"))
        )()
        seen.append(addresses == {original})
    assert seen == [True, False, True]


def test_the_clock_stands_still_in_the_compiler_and_goes_on_after_its_errors():
    readings = []

    def read_and_fail():
        readings.extend(streamcolor.working_seconds() for _ in range(1000))
        raise ZeroDivisionError

    before = streamcolor.working_seconds()
    with pytest.raises(ZeroDivisionError):
        calling_while_compiled(streamcolor.kernel, read_and_fail)()
    (paused,) = set(readings)
    assert before <= paused < streamcolor.working_seconds()


CHANGES = {
    "a module has moved": "sys.modules['numba.misc.appdirs'] = None",
    "a function has gone": "del numba.core.compiler.CompileResult._reduce",
    "a function means something else": "numba.core.compiler.CompileResult._rebuild = max",
}
COLORING = """
import sys, numba
{change}
import streamcolor
from streamcolor._base.grouping import _scatter
print(streamcolor.color([(0, 1), (1, 2), (2, 0)]).num_colors, _scatter.stats.cache_hits == {{}})
"""


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_a_numba_that_has_changed_costs_the_cache_and_gives_one_notice(change, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", COLORING.format(change=CHANGES[change])],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.stdout == "3 True\n", done.stderr
    (notice,) = done.stderr.splitlines()
    assert f"cannot be saved with Numba {numba.__version__}" in notice
    assert not list(tmp_path.rglob("grouping*.nbc"))
