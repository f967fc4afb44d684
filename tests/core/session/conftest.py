"""Fixtures that the tests of both kinds of session share."""

import signal

import pytest


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.session"
