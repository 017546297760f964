"""Reads the OpenQASM export with Qiskit, and the JUnit report with junitparser.

Usage: check.py ADIABAT SHARED_CIRCUITS_FOLDER
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from junitparser import Error, Failure, JUnitXml
from qiskit import qasm3
from qiskit.quantum_info import Statevector

# Negative controls on every kind of gate, and a table that has to be synthesised.
EVERY_GATE = """(
    lines: ["a", "b", "c", "d"],
    tables: [(name: "count", rows: [("00", "10"), ("10", "01"), ("01", "11"), ("11", "00")])],
    gates: [
        Fredkin(["-a"], "b", "c"), Fredkin(["a", "d"], "b", "c"), Swap("a", "d"),
        V(["-a", "b"], "c"), V(["-a", "b"], "c"), V([], "d"), VDagger(["a"], "d"), V(["-a"], "d"),
        Toffoli(["-b", "c", "-d"], "a"), When(["-c"], [Table("count", ["a", "b"])]),
    ],
)"""

SUITE = """Suite(version: 1, cases: [
    Circuit(name: "right", netlist: "cuccaro:4", vectors: [("a=1", "b=1")]),
    Circuit(name: "wrong <&>", netlist: "cuccaro:4", vectors: [("a=1", "b=2")]),
    Circuit(name: "lost", netlist: "none.real", clean: true),
])"""


def adiabat(*arguments: str | Path, code: int = 0) -> str:
    ran = subprocess.run([sys.argv[1], *arguments], capture_output=True, text=True, check=False)
    assert ran.returncode == code, ran
    return ran.stdout


def check_qasm(circuit: Path, vectors: list[list[str]], folder: Path) -> None:
    """Each input's state must evolve into its output's, with amplitude exactly 1."""
    adiabat("circuit", "convert", circuit, folder / "circuit.qasm")
    program = qasm3.load(str(folder / "circuit.qasm"))
    assert vectors
    for before, after in vectors:
        state = Statevector.from_label(before[::-1]).evolve(program)
        assert abs(state.data[int(after[::-1], 2)] - 1) < 1e-9, (circuit, before)


def check_junit(folder: Path) -> None:
    (folder / "suite.ron").write_text(SUITE)
    adiabat("test", folder / "suite.ron", "--junit", folder / "junit.xml", code=2)
    cases = [case for suite in JUnitXml.fromfile(str(folder / "junit.xml")) for case in suite]
    found = [(case.name, [type(result) for result in case.result]) for case in cases]
    assert found == [("right", []), ("wrong <&>", [Failure]), ("lost", [Error])], found


def main(corpus: Path, folder: Path) -> None:
    records = json.loads((corpus / "expected.json").read_text())
    small = {name: r for name, r in records.items() if r["lines"] <= 7 and r["gates"] <= 25}
    assert len(small) > 40
    for name, record in small.items():
        check_qasm(corpus / name, record["vectors"][:3], folder)
    every_gate = folder / "every_gate.ron"
    every_gate.write_text(EVERY_GATE)
    rows = adiabat("circuit", "table", every_gate).splitlines()[1:]
    check_qasm(every_gate, [row.split() for row in rows], folder)
    check_junit(folder)
    print(f"Qiskit agrees on {len(small) + 1} circuits, and the JUnit report reads back")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[2]), Path(scratch))
