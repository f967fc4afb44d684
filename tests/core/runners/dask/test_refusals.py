"""What cannot run on Dask is refused before any cluster is started or contacted."""

import io
import os

import numpy as np
import pytest

import streamcolor
from streamcolor import UsageError, hookimpl
from streamcolor._runners.dask import opening as _cluster


class Watcher:
    @hookimpl
    def on_edge(self, edges):
        """Any such hook needs every edge."""


@pytest.mark.parametrize(
    ("source", "options", "expected"),
    [
        ("-", {}, "standard input cannot run on Dask"),
        (io.StringIO("1 2\n"), {}, "an open file cannot run on Dask"),
        (os.devnull, {}, "a pipe or device cannot run on Dask"),
        (np.array([[0, 1]]), {}, "ndarray cannot run on Dask"),
        (streamcolor.Source(), {}, "Source cannot run on Dask"),
        ("graph.txt", {"pauli": "commuting"}, "pauli="),
        ("graph.txt", {"spool": False}, "spool=False"),
        ("graph.txt", {"observers": [Watcher()]}, "Watcher cannot run on Dask"),
    ],
)
def test_it_is_refused_by_name(monkeypatch, source, options, expected):
    monkeypatch.setattr(_cluster, "connect", lambda _settings: pytest.fail("it connected"))
    with pytest.raises(UsageError, match=expected):
        streamcolor.color(source, scheduler="local", **options)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"client": "a client"}, "takes a distributed.Client"),
        ({"client": object(), "scheduler": "local"}, "only one"),
        ({"scheduler": 8786}, "'local' or an address"),
        ({"scheduler": ""}, "'local' or an address"),
    ],
)
def test_a_cluster_must_be_named_once_and_properly(options, expected):
    pytest.importorskip("distributed")
    with pytest.raises(UsageError, match=expected):
        streamcolor.color("graph.txt", **options)


def test_a_dask_collection_without_a_cluster_says_what_to_pass():
    array = pytest.importorskip("dask.array").from_array(np.array([[0, 1]]))
    with pytest.raises(UsageError, match="needs a cluster"):
        streamcolor.color(array)
