"""The folds that peel, hold, repair and balance, on Dask and from checkpoints."""

import numpy as np
import pytest

import streamcolor
from streamcolor._base.progress import Progress
from streamcolor._jobs import color_job
from support import random_graph, write_edges

EDGES = np.concatenate([random_graph(150, 7000), 150 + random_graph(12_000, 70_000)])
FOLDS = {"finding clashes", "gathering neighbors' colors", "peeling", "holding edges"}


@pytest.fixture
def options():
    start = {vertex: vertex % 30 for vertex in range(3000)}
    return {"start": start, "effort": 2, "balance": True, "memory": "3MB"}


class StopToVerify(Progress):
    def __init__(self):
        self.titles = set()

    def start(self, title, total, unit):
        self.titles.add(title.partition(": ")[2])
        if title.startswith("Verifying"):
            raise InterruptedError


def test_every_pass_resumes_from_a_checkpoint(tmp_path, options):
    path, progress = write_edges(tmp_path / "graph.txt", EDGES), StopToVerify()
    whole = streamcolor.color(path, workers=1, **options)
    options |= {"checkpoint": tmp_path / "saved", "workers": 1}
    with pytest.raises(InterruptedError):
        color_job(path, "auto", False, options, progress)
    again = streamcolor.color(path, **options)
    assert progress.titles >= FOLDS
    assert again.report["resumed_passes"] == again.report["passes"]
    assert np.array_equal(again.colors, whole.colors)


@pytest.mark.slow
def test_a_cluster_gives_the_coloring_of_one_machine(tmp_path, options):
    distributed = pytest.importorskip("distributed")
    shards = [write_edges(tmp_path / f"{index}.txt", EDGES[index::3]) for index in range(3)]
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        found = streamcolor.color(shards, client=client, **options)
    assert {one["title"] for one in found.report["cluster"]["passes"]} >= FOLDS
    assert np.array_equal(found.colors, streamcolor.color(shards, **options).colors)
