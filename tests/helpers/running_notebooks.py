"""Running a notebook in a kernel of its own."""

import ast
import copy
import re

import nbformat
from nbclient import NotebookClient
from patience import PATIENCE

# A panel shows its error instead of raising it, so a last cell looks at every panel.
CHECK_PANELS = """
import gc
from sepcore.workbook import Explorer

for panel in gc.get_objects():
    if issubclass(type(panel), Explorer) and panel.error:
        raise panel.error
"""


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def solutions(notebook):
    """The code of each folded solution, by the name of the exercise's function."""
    text = "\n".join(cell.source for cell in tagged(notebook, "solution"))
    blocks = re.findall(r"```python\n(.*?)```", text, re.S)
    return {found[1]: code for code in blocks if (found := re.search(r"def (my_\w+)", code))}


def with_solutions(notebook):
    """A copy in which a student has pasted each solution over its stub."""
    notebook, known = copy.deepcopy(notebook), solutions(notebook)
    for cell in tagged(notebook, "exercise"):
        (stub,) = (n for n in ast.parse(cell.source).body if isinstance(n, ast.FunctionDef))
        lines = cell.source.split("\n")
        lines[stub.lineno - 1 : stub.end_lineno] = [known[stub.name]]
        cell.source = "\n".join(lines)
    return notebook


def run_notebook(path, folder, *, solved=False):
    """Raise the error of any cell or panel. Returns the text of stdout, stderr and the file."""
    notebook = nbformat.read(path, as_version=4)
    notebook = with_solutions(notebook) if solved else notebook
    notebook.cells.append(nbformat.v4.new_code_cell(CHECK_PANELS))
    NotebookClient(
        notebook,
        timeout=PATIENCE,
        startup_timeout=PATIENCE,
        iopub_timeout=PATIENCE,
        store_widget_state=False,
        resources={"metadata": {"path": folder}},
    ).execute()
    streams = [o for cell in notebook.cells for o in cell.get("outputs", []) if "text" in o]
    return {"saved": nbformat.writes(notebook)} | {
        name: "".join(o.text for o in streams if o.name == name) for name in ("stdout", "stderr")
    }
