from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.slow
def test_the_example_notebook_runs_and_shows_its_plots(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[1] / "docs" / "tour.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)  # they would hold megabytes of scripts
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out["data"] for c in cells for out in c.outputs if out.output_type == "execute_result"]
    assert sum("application/vnd.holoviews_exec.v0+json" in data for data in shown) == 4
    assert not [out.text for c in cells for out in c.outputs if out.get("name") == "stderr"]
    assert (tmp_path / "kardar.pdf").read_bytes().startswith(b"%PDF")
