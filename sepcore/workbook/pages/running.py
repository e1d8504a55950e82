"""Running a notebook for its outputs."""

from __future__ import annotations

import subprocess
from pathlib import Path
from typing import Any

from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell

from sepcore.errors import SepcoreError

_PATIENCE_SECONDS = 300  # for a kernel on a busy machine to start, or to hand over its outputs
# A still follows its panel late and from a thread, whose messages nbclient does not heed.
_LAST_CELL = """
import sys
if "sepcore.workbook.widgets.still" in sys.modules:
    sys.modules["sepcore.workbook.widgets.still"].renew_stills()
"""


def run_notebook(notebook: Any, folder: Path) -> None:
    """Fill in the outputs, working in `folder`. A cell's error is an output like any other."""
    client = NotebookClient(
        notebook,
        kernel_name="python3",  # the author's own may have a name that is unknown here
        allow_errors=True,
        startup_timeout=_PATIENCE_SECONDS,
        iopub_timeout=_PATIENCE_SECONDS,
        shutdown_kernel="immediate",
        resources={"metadata": {"path": str(folder)}},
    )
    notebook.cells.append(new_code_cell(_LAST_CELL))  # type: ignore[no-untyped-call]
    try:
        # Cell by cell, since `execute` takes over Ctrl-C and reports it as a dead kernel.
        with client.setup_kernel(stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
            for index, cell in enumerate(notebook.cells):
                client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
    except DeadKernelError as error:
        raise SepcoreError("the kernel died, perhaps for want of memory") from error
    except (KeyError, OSError, RuntimeError) as error:
        raise SepcoreError(f"cannot start a Python kernel: {error}") from error
    finally:
        notebook.cells.pop()
