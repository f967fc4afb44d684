"""Three ways to turn contracts on in a test suite: a flag, a marker and a fixture.

pytest loads this module for every suite in the environment, so it imports nothing but
pytest until one of the three is used.
"""

import contextlib
from collections.abc import Generator, Iterator

import pytest

_NAME = "streamcolor_contracts"


def _checking() -> contextlib.AbstractContextManager[None]:
    from streamcolor import checking_contracts

    return checking_contracts()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("streamcolor").addoption(
        "--streamcolor-contracts",
        action="store_true",
        help="check contracts in every streamcolor.color call and every streamcolor.Session",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", f"{_NAME}: check contracts in this test's streamcolor.color calls and Sessions"
    )
    if config.getoption(_NAME):
        # For the whole run, so that it covers collection and fixtures of every scope.
        scope = contextlib.ExitStack()
        scope.enter_context(_checking())
        config.add_cleanup(scope.close)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item: pytest.Item) -> Generator[None, object, object]:
    with _checking() if item.get_closest_marker(_NAME) else contextlib.nullcontext():
        return (yield)


@pytest.fixture
def streamcolor_contracts() -> Iterator[None]:
    """Check contracts in every streamcolor.color call and Session of the test."""
    with _checking():
        yield
