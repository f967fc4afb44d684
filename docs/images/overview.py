"""Draw the README's picture from a real run of `deterministic`.

python docs/images/overview.py docs/images/overview.png
"""

import sys

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import streamcolor
from streamcolor_plugins.events.epochs import ColoringCompleted, EpochEnded, StageEnded

INK, PALE = "#1b1f27", "#c9ced6"


def sunflower(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spread points in a disk, each joined to those near it."""
    seeds = np.arange(count) + 0.5
    points = np.sqrt(seeds) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * seeds)
    near = np.triu(np.abs(points[:, None] - points) < 2.9, 1)
    return np.stack([points.real, points.imag], axis=1), np.argwhere(near)


class Snapshots:
    """After each epoch and the last pass: the colors, and which edges were held."""

    def __init__(self, edges: np.ndarray, count: int) -> None:
        self.edges, self.taken = edges, []
        self.uncolored, self.proposed, self.shift = np.ones(count, bool), np.zeros(count, int), 0

    @streamcolor.hookimpl
    def on_event(self, event: streamcolor.Event) -> None:
        if isinstance(event, StageEnded):
            self.proposed[self.uncolored] |= event.patterns << self.shift
            self.shift += event.bits
        elif isinstance(event, EpochEnded):
            one, other = self.proposed[self.edges].T
            held = self.uncolored[self.edges].all(axis=1) & (one == other)
            assert held.sum() == event.conflict_edges
            self.taken.append(("Hold only the conflicts", event.colors, held))
            self.uncolored, self.proposed[:], self.shift = event.colors < 0, 0, 0
        elif isinstance(event, ColoringCompleted):
            held = self.uncolored[self.edges].any(axis=1)
            assert held.sum() == event.stored_edges
            self.taken.append(("Finish the few that are left", event.colors, held))


def main(path: str) -> None:
    places, edges = sunflower(160)
    snapshots = Snapshots(edges, len(places))
    coloring = streamcolor.color(edges, "deterministic", observers=[snapshots])
    start = ("Let the edges stream past", np.full(len(places), -1), np.zeros(len(edges), bool))
    panels = [start, *snapshots.taken]
    figure = Figure(figsize=(3 * len(panels), 3.8), dpi=130, layout="constrained")
    figure.get_layout_engine().set(h_pad=0.12)
    for axes, (title, colors, held) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        axes.add_collection(LineCollection(places[edges], color=PALE, linewidth=0.6))
        axes.add_collection(LineCollection(places[edges[held]], color=INK, linewidth=1.7))
        fills = [colormaps["tab10"](color) if color >= 0 else "white" for color in colors]
        axes.scatter(*places.T, s=42, facecolors=fills, edgecolors=INK, linewidths=0.4, zorder=3)
        left = np.count_nonzero(colors < 0)
        state = f"{left} uncolored" if left else f"{coloring.num_colors} colors, verified"
        axes.set_title(title, fontweight="bold", color=INK)
        axes.set_xlabel(f"{held.sum()} of {len(edges)} edges held\n{state}", color=INK, size=11)
        axes.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    figure.savefig(path)


if __name__ == "__main__":
    main(sys.argv[1])
