import subprocess
import sys

import pytest

SUITE = """
import pytest, streamcolor

def is_checked():
    class Distinct:
        @streamcolor.hookimpl
        def on_query(self):
            return [0, 1]

    session = streamcolor.Session(2, 1, Distinct)
    checked = bool(session.query().report["contracts"])
    assert bool(streamcolor.color([(0, 1)], Distinct).report["contracts"]) == checked
    return checked

@pytest.fixture(scope="module")
def shared():
    return is_checked()

@pytest.fixture
def own():
    return is_checked()

@pytest.fixture
def flag(request):
    return request.config.getoption("--streamcolor-contracts")

def test_plain(flag, shared):
    assert is_checked() == shared == flag

@pytest.mark.streamcolor_contracts
def test_marker(own):
    assert own and is_checked()

@pytest.mark.streamcolor_contracts
class TestClass:
    def test_inherits_the_marker(self):
        assert is_checked()

def test_fixture(streamcolor_contracts):
    assert is_checked()

@pytest.mark.streamcolor_contracts
@pytest.mark.xfail(raises=ZeroDivisionError, strict=True)
def test_failing(streamcolor_contracts):
    1 / 0

def test_nothing_is_left_on(flag):
    assert is_checked() == flag
"""


def run_pytest(folder, suite, *flags):
    (folder / "test_user.py").write_text(suite)
    command = [sys.executable, "-m", "pytest", "-q", "--strict-markers", *flags]
    # Only our plugin is loaded, by the name of its entry point: the others take seconds.
    command += ["--disable-plugin-autoload", "-p", "streamcolor"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600).stdout


def test_the_marker_and_the_fixture_turn_contracts_on_for_their_tests_alone(tmp_path):
    assert "5 passed, 1 xfailed" in run_pytest(tmp_path, SUITE)


@pytest.mark.slow
def test_the_flag_turns_contracts_on_for_every_test_and_fixture(tmp_path):
    assert "5 passed, 1 xfailed" in run_pytest(tmp_path, SUITE, "--streamcolor-contracts")


def test_a_suite_that_does_not_use_the_plugin_imports_nothing_for_it(tmp_path):
    suite = """
import sys

def test_imports():
    assert "streamcolor_contracts.pytest_plugin" in sys.modules
    assert not {"streamcolor", "numpy", "numba", "hypothesis"} & set(sys.modules)
"""
    assert "1 passed" in run_pytest(tmp_path, suite)


def test_the_kit_names_its_extra_when_hypothesis_is_missing():
    script = (
        "import sys; sys.modules['hypothesis'] = None\n"
        "from streamcolor_contracts import check_algorithm"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "check_algorithm needs the extra 'check'" in done.stderr
