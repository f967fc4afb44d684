"""A run against its theorem, from its report."""

import contextlib
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from streamcolor._base.errors import InputError
from streamcolor._interface.coloring import REPORT_VERSION
from streamcolor._plot.canvas import BLUE, INK, ORANGE, PALE, PLAIN_NUMBERS, RED
from streamcolor._plot.tables import Table, parse_table

Report = dict[str, Any]
_Panel = Callable[[Axes, Report], None]
_LARGEST_REPORT = 1 << 30
_BOUND: dict[str, Any] = {"color": ORANGE, "linestyle": "--", "linewidth": 1.4}


def load_report(path: str, name: str) -> Report | Table:
    """A report, or a table of `compare`."""
    with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
        # A graph given by mistake may be huge, and shows what it is at once.
        start = file.read(64)
        may_be_report = b"{" in start or b"algorithm" in start
        text = start + file.read(_LARGEST_REPORT) if may_be_report else b""
    if (table := parse_table(text, name)) is not None:
        return table
    try:
        report = json.loads(text)
    except (ValueError, RecursionError):
        report = None
    if not isinstance(report, dict) or not {"format_version", "algorithm"} <= report.keys():
        raise InputError(
            f"{name}: this is not a whole report, as --report writes one, or a table of compare. "
            "To draw a graph, add --coloring FILE."
        )
    if report["format_version"] != REPORT_VERSION:
        raise InputError(
            f"{name}: this report has format version {report['format_version']!r}, and this "
            f"streamcolor reads version {REPORT_VERSION}."
        )
    return report


def draw_report(figure: Figure, report: Report, name: str) -> None:
    try:
        panels = _panels(report)
        if panels:
            _arrange(figure, report, panels)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{name}: this report is damaged ({type(error).__name__}: {error})."
        ) from error
    if not panels:
        raise InputError(
            f"{name}: this run of {report['algorithm']} has no epochs, rounds or duel to draw. "
            "To draw its graph, run: streamcolor plot INPUT --coloring FILE -o FILE"
        )


def _events(report: Report, name: str) -> list[Report]:
    return [entry for entry in report["trace"] if entry["event"] == name]


def _panels(report: Report) -> list[_Panel]:
    if "duel" in report:
        stored = any(count is not None for count in report["duel"]["stored_edges"])
        return [_duel_colors, _duel_stored_edges] if stored else [_duel_colors]
    panels: list[_Panel] = []
    if _events(report, "stage-ended"):
        panels.append(_potential)
    if _events(report, "epoch-ended") or _events(report, "coloring-completed"):
        panels.append(_uncolored)
    if _events(report, "round-ended"):
        panels.append(_rounds)
    if report.get("class_sizes"):
        panels.append(_class_sizes)
    return panels


def _arrange(figure: Figure, report: Report, panels: list[_Panel]) -> None:
    rows = (len(panels) + 1) // 2
    figure.set_size_inches(10, 4.2 * rows)
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, min(2, len(panels)), index + 1)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        panel(axes, report)
        if isinstance(axes.xaxis.get_major_locator(), MaxNLocator):
            axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
        axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid(axis="y", color=PALE, linewidth=0.5)
        axes.set_axisbelow(True)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, columnspacing=1.2)
    figure.suptitle(_title(report), fontweight="bold")


def _title(report: Report) -> str:
    size = f"n = {report['vertices']:,}, Δ = {report['max_degree']:,}"
    if "duel" in report:
        return f"{report['algorithm']} against {report['adversary']} ({size}): {report['outcome']}"
    return (
        f"{report['algorithm']} ({size}, m = {report['edges']:,}): "
        f"colors {report['colors']:,}, passes {report['passes']:,}"
    )


def _scale(axes: Axes, highest: float, logarithmic: bool) -> None:
    """From zero, which a logarithmic scale reaches by a linear stretch below 1."""
    if logarithmic and highest > 30:
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
        axes.set_ylim(0, highest * 2)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=highest >= 2, steps=[1, 2, 5, 10]))
        axes.set_ylim(0, max(highest, 1) * 1.1)


def _potential(axes: Axes, report: Report) -> None:
    stages, start = _events(report, "stage-ended"), 0
    middles, epochs, highest = [], [], 2.0
    for epoch in _events(report, "epoch-started"):
        own = [stage for stage in stages if stage["epoch"] == epoch["epoch"]]
        if not own:
            continue
        values = np.array([own[0]["potential_before"], *(stage["potential"] for stage in own)])
        values, bounds = (
            np.divide(v, epoch["uncolored"]) for v in (values, [s["bound"] for s in own])
        )
        places, hidden = start + np.arange(len(values)), "_" * bool(start)
        axes.plot(places, values, "o-", color=BLUE, markersize=3.5, label=f"{hidden}Φ")
        label = f"{hidden}the stage's bound"
        axes.plot(places[1:], bounds, "_", color=ORANGE, markersize=8, mew=1.6, label=label)
        if start:
            axes.axvline(start - 1, color=PALE, linewidth=0.8)
        middles.append(places.mean())
        epochs.append(str(epoch["epoch"]))
        start, highest = places[-1] + 2, max(highest, values.max(), bounds.max())
    axes.axhline(2, label="the epoch's bound", **_BOUND)
    axes.set_xticks(middles, epochs)
    axes.set(title="Potential after each stage", xlabel="epoch", ylabel="Φ / |U|")
    _scale(axes, highest, logarithmic=False)


def _uncolored(axes: Axes, report: Report) -> None:
    epochs = _events(report, "epoch-ended")
    first = (epochs or _events(report, "coloring-completed"))[0]["uncolored"]
    left = np.array([first, *(epoch["uncolored"] - epoch["independent_set"] for epoch in epochs)])
    axes.plot(left, "o-", color=BLUE, label="|U|", clip_on=False)
    if epochs:
        axes.plot(first * (2 / 3) ** np.arange(len(left)), label="bound: × 2/3 an epoch", **_BOUND)
    few = report["vertices"] / max(report["max_degree"], 1)
    axes.axhline(few, color=INK, linestyle=":", linewidth=1.2, label="n/Δ")
    axes.set(title="Uncolored vertices", xlabel="epochs done", ylabel="|U|")
    _scale(axes, max(first, few), logarithmic=True)


def _rounds(axes: Axes, report: Report) -> None:
    rounds = _events(report, "round-ended")
    numbers, colors, best = ([one[key] for one in rounds] for key in ("round", "colors", "best"))
    size = 6 if len(rounds) < 30 else 3
    axes.plot(numbers, colors, "o", color=BLUE, markersize=size, label="this round", zorder=3)
    if len(rounds) > 1:
        axes.step(numbers, best, where="post", color=INK, linewidth=1.2, label="best so far")
    if least := report.get("lower_bound") or len(report.get("clique") or ()):
        axes.axhline(least, label=f"lower bound: {least:,}", **_BOUND)
    axes.set(title=f"Colors by round (Δ + 1 = {report['max_degree'] + 1:,})", ylabel="colors")
    if len(rounds) <= 4:
        axes.set_xticks(numbers, [one["order"] for one in rounds])
        axes.set_xlim(numbers[0] - 0.5, numbers[-1] + 0.5)
    axes.set_xlabel("order" if len(rounds) <= 4 else "round")
    _scale(axes, max(colors), logarithmic=False)


def _class_sizes(axes: Axes, report: Report) -> None:
    sizes = np.array(report["class_sizes"])
    if len(sizes) <= 60:
        axes.bar(np.arange(len(sizes)), sizes, color=BLUE)
    else:
        axes.stairs(sizes, np.arange(len(sizes) + 1) - 0.5, color=BLUE, fill=True)
    axes.set(title="Class sizes", xlabel="class, by rising color", ylabel="vertices")
    _scale(axes, sizes.max(), logarithmic=sizes.max() > 50 * np.median(sizes))


def _over_time(axes: Axes, report: Report, key: str, bound: float | None) -> None:
    edges, values = report["duel"]["edges"], np.array(report["duel"][key], float)
    marker = "o" if len(edges) < 30 else None
    axes.plot(edges, values, color=BLUE, marker=marker, label=key.replace("_", " "), zorder=3)
    if report["outcome"] != "survived" and edges:
        axes.plot(edges[-1], values[-1], "X", color=RED, ms=10, label=report["outcome"], zorder=4)
    if bound is not None:
        axes.axhline(float(bound), label=f"bound: {bound:,.0f}", **_BOUND)
    axes.set_xlabel("edges added")
    highest = np.nanmax(values, initial=1)
    _scale(axes, max(highest, float(bound or 0)), logarithmic=(bound or 0) > 10 * highest)


def _duel_colors(axes: Axes, report: Report) -> None:
    _over_time(axes, report, "colors", report["duel"]["color_bound"])
    axes.set_title("Colors in each answer")


def _duel_stored_edges(axes: Axes, report: Report) -> None:
    edges = report["duel"]["edges"]
    _over_time(axes, report, "stored_edges", report["duel"]["stored_edges_bound"])
    axes.plot(edges, edges, color=INK, linestyle=":", linewidth=1.2, label="all edges")
    axes.set_title("Stored edges")
