"""Executing a notebook's cells in a new kernel, which Ctrl-C ends cleanly."""

import asyncio
import os
import re
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from seisnb.chapters.watch import Watch

_LONGEST_SOCKET_PATH = 95
_HEADING = re.compile(r"^#+ +(.+)", re.MULTILINE)
_SETUP = (
    "from seisnb.chapters.report import show_widgets_as_figures as _prepare\n"
    "_prepare()\n"
    "del _prepare"
)


def execute(notebook: Any, folder: Path, environment: dict[str, str], watch: Watch) -> str | None:
    """Fill in the notebook's outputs; return a description of the first error, if any."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    notebook.cells.insert(0, nbformat.v4.new_code_cell(_SETUP))
    stop: Future[None] = Future()
    # The event loop has its own thread, so that KeyboardInterrupt never lands inside it.
    with ThreadPoolExecutor(1) as thread:
        try:
            work = thread.submit(asyncio.run, _serve(notebook, folder, environment, watch, stop))
            watch.follow(work)
        finally:
            stop.set_result(None)
    del notebook.cells[0]
    return work.result()


async def _serve(
    notebook: Any, folder: Path, environment: dict[str, str], watch: Watch, stop: Future[None]
) -> str | None:
    client = NotebookClient(notebook, kernel_name="python3", timeout=None, store_widget_state=False)
    # With no folders to search, "python3" is this interpreter, whatever else the user registered.
    manager: Any = client.create_kernel_manager()
    manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
    sockets = watch.status.with_name("kernel")
    if os.name == "posix" and len(os.fsencode(sockets)) < _LONGEST_SOCKET_PATH:
        manager.transport, manager.ip = "ipc", str(sockets)  # a private folder, and no open port
    client.coalesce_streams = True
    client.reset_execution_trackers()
    async with client.async_setup_kernel(cwd=str(folder), env=environment):
        watch.attach(manager.provisioner.pid)
        earlier = asyncio.all_tasks()
        cells = asyncio.create_task(_run_cells(client, notebook, watch))
        ends: list[asyncio.Future[Any]] = [cells, asyncio.wrap_future(stop)]
        await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        if stop.done():
            client.shutdown_kernel = "immediate"
        # nbclient polls the kernel's life in a task, which would report our own kill as a death.
        running = asyncio.all_tasks() - earlier
        for task in running:
            task.cancel()
        await asyncio.gather(*running, return_exceptions=True)
    return None if stop.done() else cells.result()


async def _run_cells(client: NotebookClient, notebook: Any, watch: Watch) -> str | None:
    section = ""
    try:
        for index, cell in enumerate(notebook.cells):
            if cell.cell_type == "markdown" and (heading := _HEADING.search(cell.source)):
                section = f" ({heading[1]})"
            watch.place = f"cell {index} of {len(notebook.cells) - 1}{section}"
            await client.async_execute_cell(cell, index)
    except CellExecutionError as error:
        del notebook.cells[index + 1 :]
        return f"{error.ename}: {error.evalue}"
    except DeadKernelError:
        del notebook.cells[index + 1 :]
        return "a dead kernel, which usually means that memory ran out."
    return None
