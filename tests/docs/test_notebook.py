"""The example notebook runs, shows its results and plots, and gets the manual's answers."""

import json
from ast import literal_eval
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).resolve().parents[2] / "examples" / "tour.ipynb"
FIGURES = """(sites, placed.baseline, placed.best.value, mode.damping,
    float(tuned.best.damping), bool(fault.stable))"""


def test_the_notebook_is_stored_without_outputs():
    cells = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


@pytest.mark.slow
def test_the_notebook_runs(tmp_path, monkeypatch):
    nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
    pytest.importorskip("ipykernel")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    (folder := tmp_path / "work").mkdir()
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(FIGURES))
    nbclient.execute(notebook, cwd=str(folder), timeout=300)

    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in cells:
        (output,) = cell.outputs  # so no warning, and no plot twice
        assert ("image/png" in output.data) == (".plot(" in cell.source)
        assert ("text/html" in output.data) == cell.source.endswith(("\nplaced", "\ntuned"))
    sites, without, cost, before, after, stable = literal_eval(output.data["text/plain"])
    assert (sites, stable) == (["2-1", "3-1"], True)
    assert (without, cost) == pytest.approx((8208.52, 6630.28), abs=0.01)
    assert (before, after) == pytest.approx((0.0228, 0.0420), abs=1e-4)
    assert list(folder.iterdir()) == []
