"""Seeded random values for the keywords of a run."""

import random
from typing import Any

import numpy
import pytest

import adiabat

KEYWORDS = [
    *("set", "values", "input", "entry", "language", "machine", "word", "adder", "tech"),
    *("frequency", "temperature", "clock_recovery", "engine", "threads", "window", "sum"),
]
VALUES: list[Any] = [
    *(-1, 0, 1, 16, 2**70, 0.5, float("nan"), 1j, True, numpy.int64(16), object()),
    *("", "é", "\ud800", "1e3", "draper", "ideal", "gate", b"1"),
    *([], [1, 2, 3], (1, 3), (None, 2), {"a": 1}, {1: 1}, range(3), numpy.array([[1, 2]])),
]


@pytest.mark.filterwarnings("ignore::adiabat.AdiabatWarning")
def test_any_values_give_the_right_result_or_an_input_error() -> None:
    rng, accepted = random.Random(1), 0
    for _ in range(600):
        keys = rng.sample(KEYWORDS, rng.randint(1, 2))
        options: dict[str, Any] = {"machine": "bob16", "trace": "window" in keys or "sum" in keys}
        options |= {key: rng.choice(VALUES) for key in keys}
        try:
            run = adiabat.run("ADD1 $1\nADD1 $1\n", **options)
        except adiabat.InputError:
            continue
        assert run.registers[1] == 2, options
        accepted += 1
    assert accepted > 20


def test_any_array_arrives_whole() -> None:
    rng = numpy.random.default_rng(1)
    for rows, columns in rng.integers(1, 5, (20, 2)):
        matrix = rng.integers(-(2**63), 2**63, (rows, columns))
        source = f"procedure main() int m[{rows}][{columns}] skip"
        for given in (matrix, matrix.tolist()):
            run = adiabat.run(source=source, set={"m": given}, word=64, engine="isa")
            assert run.variables == {"m": matrix.tolist()}


@pytest.mark.parametrize("window", [5, (1, 2, 3), range(0, 10, 2)])
def test_a_window_is_one_stretch_of_cycles(window: Any) -> None:
    with pytest.raises(adiabat.InputError, match="a window is"):
        adiabat.run("cube", trace=True, window=window)
