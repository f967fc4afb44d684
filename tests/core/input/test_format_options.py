"""A format from outside declares options of its own, and core routes them to it."""

import numpy as np
import pytest

import streamcolor
from streamcolor import UsageError
from streamcolor._plugins import registry
from streamcolor.formats import Edges, Format


class Weighted(Format):
    """Rows "u v weight", of which those from `least_weight` up are edges."""

    suffixes = (".weighted",)
    options = ("least_weight",)

    def read(self, file):
        rows = np.array([line.split() for line in file.lines()], np.int64)
        yield Edges(rows[rows[:, 2] >= (file.options.least_weight or 0), :2])


@pytest.fixture
def graph(tmp_path):
    (path := tmp_path / "g.weighted").write_text("0 1 5\n1 2 5\n2 0 1\n")
    return path


@pytest.fixture
def installed(monkeypatch):
    others = registry.installed

    def with_ours(kind, with_packages=False):
        yield from others(kind, with_packages)
        if kind == "formats":
            yield registry.Installed("weighted", "elsewhere", Weighted, None)

    monkeypatch.setattr(registry, "installed", with_ours)


def test_a_named_format_takes_its_option_beside_those_of_the_algorithm(graph):
    assert streamcolor.color(graph, format=Weighted).num_colors == 3
    coloring = streamcolor.color(graph, format=Weighted, least_weight=2, order="natural")
    assert coloring.to_dict() == {0: 0, 1: 1, 2: 0}
    streamcolor.verify(graph, coloring, format=Weighted, least_weight=2)


def test_a_detected_format_takes_its_option_on_the_command_line(graph, installed, cli, tmp_path):
    option, colors = ["--option", "least-weight=2"], tmp_path / "colors.tsv"
    assert "2 edges" in cli("color", graph, *option, "-o", colors).err
    assert cli("verify", graph, *option, "--coloring", colors).status == 0
    assert cli("verify", graph, "--coloring", colors).status == 1


def test_another_format_refuses_the_option_and_a_misspelling_is_named(graph, installed):
    with pytest.raises(UsageError, match=r"'edgelist' does not take .*least.weight"):
        streamcolor.color(graph, format="edgelist", least_weight=2)
    with pytest.raises(UsageError, match="Did you mean 'least_weight'"):
        streamcolor.color(graph, least_wieght=2)


def test_a_format_keeps_an_option_that_the_default_algorithm_took_later(graph):
    class Proves(Weighted):
        options = ("prove",)

        def read(self, file):
            assert file.options.prove == "it"
            return super().read(file)

    assert streamcolor.color(graph, format=Proves, prove="it").num_colors == 3
