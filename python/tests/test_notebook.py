"""The notebook that is shipped as an example."""
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import diffnet

TOUR = Path(__file__).parents[2] / "examples/tour.ipynb"
# It has a process of its own, since the client leaves sockets open, which a later test would be blamed for.
EXECUTE = """
import sys, jupyter_client.kernelspec, nbclient, nbformat
notebook = nbformat.read(sys.stdin, as_version=4)
# With no folder to search, the kernel is that of this interpreter, and not one that is registered for another.
specs = jupyter_client.kernelspec.KernelSpecManager(kernel_dirs=[])
kernel = jupyter_client.AsyncKernelManager(kernel_spec_manager=specs)
nbclient.NotebookClient(notebook, km=kernel, timeout=120).execute(cleanup_kc=True)
nbformat.write(notebook, "executed.ipynb")
"""


@pytest.fixture
def tour():
    return nbformat.read(TOUR, as_version=4)


def code_of(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_the_tour_is_valid_and_has_no_stored_output(tour):
    nbformat.validate(tour)
    assert all(cell.outputs == [] and cell.execution_count is None for cell in code_of(tour))


def test_the_tour_passes_flake8(tour):
    source = "".join(f"{cell.source}\n" for cell in code_of(tour))
    done = subprocess.run([sys.executable, "-m", "flake8", f"--config={TOUR.parents[1] / '.flake8'}", "-"],
                          input=source, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, "")


def test_the_tour_runs_in_a_kernel_and_shows_what_it_says(tour, tmp_path, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    tour.cells.append(nbformat.v4.new_code_cell(
        "print(diffnet.__file__)\n"
        "print({e.verdict for e in [real, own, *sweep.experiments]}, {e.path_verdict for e in lms.experiments})"))
    subprocess.run([sys.executable, "-c", EXECUTE], input=nbformat.writes(tour), encoding="utf-8", check=True)

    executed = nbformat.read("executed.ipynb", as_version=4)
    outputs = [output for cell in code_of(executed) for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    printed = "".join(output.get("text", "") for output in outputs)
    assert printed.endswith(f"{diffnet.__file__}\n{{'agrees'}} {{'agrees'}}\n")
    assert "exact: True" in printed and "best remedy: a link between" in printed
    pages = [output.data["text/html"] for output in outputs if "text/html" in output.get("data", {})]
    assert ["<img" in page for page in pages] == [False, True, False, True]
