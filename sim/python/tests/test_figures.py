import doctest
from pathlib import Path

import nbformat
import numpy
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from nbclient import NotebookClient

import adiabat
from adiabat import plot


def test_each_figure_draws_its_own_figures_on_the_users_axes() -> None:
    figure = Figure(figsize=(7, 5))
    time, units, clock, delay = figure.subplots(2, 2).flat
    run = adiabat.run("ones_irreversible", trace=True)
    total = run.energy["total_joules"]

    assert plot.energy_against_time(run, time, steps=1) is time
    assert time.dataLim.y1 * run["cycles"] == pytest.approx(total, rel=1e-9, abs=0)
    assert time.dataLim.x1 == pytest.approx(run["cycles"] / 1e7)
    bars = [it for it in plot.energy_by_unit(run, units).patches if isinstance(it, Rectangle)]
    assert sum(bar.get_width() for bar in bars) == pytest.approx(total, rel=1e-9, abs=0)

    study = adiabat.energy("ones_reversible", versus="ones_irreversible", per_decade=5)
    plot.energy_against_clock(study, clock)
    assert study.least and clock.lines[1].get_ydata() == [study.least["total_joules"]]
    assert clock.dataLim.y0 > 1e-13, "the floor, at 1e-18 J, must not stretch the axis"
    names = [label.split(".")[0] for label in clock.get_legend_handles_labels()[1]]
    assert names == ["ones_reversible", "ones_irreversible"]

    table = adiabat.sweep("cube", words=range(12, 24), frequencies=[1e5, 1e6])
    lines = plot.energy_against_delay(table, delay).lines
    assert len({(it.get_color(), it.get_marker(), it.get_linestyle()) for it in lines}) == 12
    assert len(numpy.asarray(delay.collections[0].get_offsets())) == sum(table["best"].to_pylist())
    figure.savefig("figure.pdf")


def test_the_docstrings_examples_hold() -> None:
    for module in [adiabat, adiabat._circuit]:
        result = doctest.testmod(module)
        assert result.attempted > 0 and result.failed == 0


def test_the_notebook_runs_to_its_figure() -> None:
    notebook = nbformat.read(Path(__file__).parents[1] / "examples/adder_to_energy.ipynb", 4)
    NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"image/svg+xml", "text/html", "image/png"} <= kinds
    assert Path("energy.pdf").exists()
