"""Figures on matplotlib axes of your own, so that their size, fonts and format are yours.

Each function draws on `ax`, or on the current axes, and returns them.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy
from matplotlib import rcParams
from matplotlib.axes import Axes

from ._errors import InputError
from ._run import Run
from ._study import Study
from ._trace import Trace

if TYPE_CHECKING:
    import pyarrow

__all__ = ["energy_against_clock", "energy_against_delay", "energy_against_time", "energy_by_unit"]

PARTS = ("switching", "leakage", "erasure", "clock")
DESIGN = ("program", "size", "machine", "word", "adder", "technology")


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def energy_against_time(run: Run | Trace, ax: Axes | None = None, *, steps: int = 500) -> Axes:
    """The energy of a cycle along a trace, stacked by unit, as the mean over each of `steps`."""
    trace = run.stored_trace if isinstance(run, Run) else run
    if trace.cycles == 0:
        raise InputError("the trace holds no cycle")
    stored = trace.summary["cycles_per_row"]
    table = trace.table(sum=stored * max(1, -(-trace.cycles // (steps * stored))))
    spans = table["cycles"].to_numpy() if "cycles" in table.column_names else 1
    edges = numpy.append(table["cycle"].to_numpy(), trace.summary["first_cycle"] + trace.cycles)
    names = [name for name in table.column_names if name.startswith("joules_")]
    heights = [table[name].to_numpy() / spans for name in names]
    ax = _axes(ax)
    ax.stackplot(
        edges / trace.summary["operating_point"]["frequency_hertz"],
        [numpy.append(height, height[-1]) for height in heights],
        labels=[name.removeprefix("joules_") for name in names],
        step="post",
    )
    ax.set(xlabel="time (s)", ylabel="energy of a cycle (J)")
    # The stack fills the axes, so the legend needs room above it.
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    ax.legend(loc="upper center", ncol=4, fontsize="small")
    return ax


def energy_against_clock(study: Study, ax: Axes | None = None) -> Axes:
    """The curves of `adiabat.energy`, with the least energy of each marked."""
    ax = _axes(ax)
    for side in filter(None, [study.json, study.versus]):
        rows = [row for row in [*side["rows"], side["least"]] if row and row.get("settles", True)]
        rows.sort(key=lambda row: row["frequency_hertz"])
        (curve,) = ax.loglog(
            [row["frequency_hertz"] for row in rows],
            [row["total_joules"] for row in rows],
            label=f"{side['program']} on {side['hardware']}",
        )
        if least := side["least"]:
            ax.plot(least["frequency_hertz"], least["total_joules"], "o", color=curve.get_color())
    ax.set(xlabel="clock (Hz)", ylabel="energy (J)")
    ax.legend()
    return ax


def energy_by_unit(run: Run | Trace, ax: Axes | None = None) -> Axes:
    """A bar for each hardware unit, split by where its energy goes."""
    if not run.units:
        raise InputError("the isa engine counts no energy")
    ax, units = _axes(ax), sorted(run.units, key=lambda unit: unit["total_joules"])
    left = numpy.zeros(len(units))
    for part in PARTS:
        joules = numpy.array([unit[f"{part}_joules"] for unit in units])
        if joules.any():
            ax.barh([unit["name"] for unit in units], joules, left=left, label=part)
            left = left + joules
    ax.set(xlabel="energy (J)", xlim=(0, 1.05 * left.max() or None))
    ax.legend()
    return ax


def energy_against_delay(table: pyarrow.Table, ax: Axes | None = None) -> Axes:
    """A sweep's joules against its seconds: a series for each design, with the best points ringed.

    Seeds are averaged. A point is best if no other does the same work in less of both.
    """
    rows = [row for row in table.to_pylist() if row["total_joules"] is not None]
    if not rows:
        raise InputError("no point of the sweep has an energy")
    varying = [key for key in DESIGN if len({row[key] for row in rows}) > 1] or ["machine"]
    series: dict[str, dict[Any, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        words = [f"{key} {row[key]}" if key in ("size", "word") else row[key] for key in varying]
        series[", ".join(words)][row["frequency_hertz"]].append(row)
    colours = rcParams["axes.prop_cycle"].by_key().get("color", ["black"])
    styles = product(["-", "--", ":", "-."], "os^DvP<X>*", colours)
    ax, best = _axes(ax), []
    for (label, clocks), (line, marker, colour) in zip(series.items(), styles, strict=False):
        means = {
            tuple(numpy.mean([(it["seconds"], it["total_joules"]) for it in seeds], axis=0)): seeds
            for seeds in clocks.values()
        }
        best += [mean for mean, seeds in means.items() if seeds[0]["best"]]
        seconds, joules = numpy.transpose(sorted(means))
        ax.loglog(seconds, joules, linestyle=line, marker=marker, color=colour, label=label)
    if best:
        seconds, joules = numpy.transpose(best)
        ax.scatter(seconds, joules, s=200, facecolors="none", edgecolors="black", label="best")
    ax.set(xlabel="run time (s)", ylabel="energy (J)")
    ax.legend()
    return ax
