"""Execute a checked request with papermill, in a kernel of this interpreter."""

import contextlib
import json
import logging
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner
from nbclient.exceptions import DeadKernelError

from helpers import paths
from helpers.errors import BarentsError, InputError
from helpers.publishing import notebooks, standby
from helpers.publishing.request import Request

Progress = Callable[[float], None]

_running: set[Any] = set()
_stopping = threading.Event()


class _OwnKernel(AsyncKernelManager):
    """This interpreter, whichever ``python3`` kernel is registered."""

    @property
    def kernel_spec(self) -> KernelSpec:
        # -P and ignore_cwd keep a helpers.py in the working folder from shadowing the package.
        launch = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        options = ["--InteractiveShellApp.ignore_cwd=True", "--HistoryManager.enabled=False"]
        return KernelSpec(argv=[*launch, *options, "--log-level=ERROR"], language="python")


class _FromStandby(LocalProvisioner):
    """Take over the process that is waiting, in place of starting one."""

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        process: Any = standby.waiting.pop()
        self.process, self.pid, self.pgid = process, process.pid, process.pid
        job = {"options": cmd[cmd.index("-f") :], "env": options["env"], "cwd": options["cwd"]}
        with contextlib.suppress(BrokenPipeError), process.stdin:  # then it is found to be dead
            process.stdin.write(json.dumps(job).encode() + b"\n")
        return self.connection_info


@contextlib.contextmanager
def stopped() -> Iterator[None]:
    """Kill every kernel, and let no cell start while the caller waits for its threads."""
    _stopping.set()
    for manager in list(_running):
        with contextlib.suppress(AttributeError, TypeError, OSError):  # not started, or gone
            os.kill(manager.provisioner.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    try:
        yield
    finally:
        _stopping.clear()


def execute(
    request: Request,
    folder: Path,
    progress: Progress = lambda share: None,
    environment: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Write the executed notebook, its tables, figures and results to ``folder``.

    Call it from a worker thread: in the main thread nbclient takes over Ctrl-C.
    """
    notebook = nbformat.from_dict(request.notebook | {"cells": _cells_for(request)})
    folder.mkdir(parents=True, exist_ok=True)

    def before_cell(cell_index: int, **_: Any) -> None:
        if _stopping.is_set():
            raise BarentsError("Stopped.")
        progress(cell_index / (len(notebook.cells) + 1))

    with tempfile.TemporaryDirectory(prefix="barents-") as scratch:
        # The chapter reads its parameters' declarations from the notebook beside it.
        Path(scratch, f"{request.name}.ipynb").write_text(
            json.dumps(request.notebook), encoding="utf-8"
        )
        variables = _environment(folder, scratch) | dict(environment or {})
        executed = _papermill(request, notebook, scratch, variables, before_cell)
    executed.metadata = request.notebook["metadata"]
    for cell in executed.cells:  # timings would make every run differ from the last
        cell.metadata = {
            k: v for k, v in cell.metadata.items() if v and k not in ("papermill", "execution")
        }
        if not notebooks.HIDDEN.isdisjoint(notebooks.tags(cell)):  # JupyterLab ignores the tags
            cell.metadata["jupyter"] = {"source_hidden": True}
    results = notebooks.results(executed)
    if results is None:
        raise BarentsError(f"{request.name} never called chapter.conclude(), so it has no results.")
    notebooks.write(executed, folder / f"{request.name}.ipynb")
    text = json.dumps(results, indent=1, allow_nan=False)
    (folder / "results.json").write_text(text + "\n", encoding="utf-8")
    return results


def _cells_for(request: Request) -> list[notebooks.Cell]:
    """The cells that hold for these data."""
    cells, dropped = request.notebook["cells"], set()
    if not request.loaded.book_data:
        cells, dropped = notebooks.without_section(cells, "Exercises"), {"book-data", "real-data"}
    elif request.loaded.stand_in:
        dropped = {"real-data"}
    return [cell for cell in cells if dropped.isdisjoint(notebooks.tags(cell))]


def data_settings() -> dict[str, str]:
    """Where the real data are, for a process that starts in another folder.

    It stays off the network, because checking the request has fetched what can be fetched.
    """
    folders = {name: os.environ.get(name) for name in ("BARENTS_DATA_MIRROR", "BARENTS_CACHE")}
    absolute = {name: str(paths.expanded(path).resolve()) for name, path in folders.items() if path}
    return absolute | {"BARENTS_OFFLINE": "1"}


def _environment(folder: Path, scratch: str) -> dict[str, str]:
    variables = {**standby.ONE_THREAD, **os.environ}
    return (
        variables
        | data_settings()
        | {"BARENTS_OUTPUT": str(folder.resolve()), "IPYTHONDIR": scratch}
    )


def _papermill(
    request: Request, notebook: Any, scratch: str, variables: dict[str, str], before_cell: Any
) -> Any:
    started = []

    class Kernel(_OwnKernel):
        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            # Kernels that start together can race for a TCP port. A socket's path must be short.
            if os.name == "posix" and len(os.fsencode(scratch)) < 90:
                self.transport, self.ip = "ipc", f"{scratch}/kernel"
            self.connection_file = f"{scratch}/kernel.json"
            if standby.waiting:
                self.provisioner = _FromStandby(kernel_spec=self.kernel_spec, parent=self)
            started.append(self)
            _running.add(self)
            await super().start_kernel(**options | {"env": variables, "cwd": scratch})

    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # its errors are raised as well
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            parameters=request.given,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            start_timeout=300,
            kernel_manager_class=Kernel,
            shutdown_kernel="immediate",
            coalesce_streams=True,
            on_cell_start=before_cell,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "InputError":
            raise InputError(error.evalue) from error
        raise BarentsError(
            f"{request.name} failed with {error.ename}: {error.evalue}\nThe cell was:\n{error.source}"
        ) from error
    except (DeadKernelError, RuntimeError) as error:
        raise BarentsError(
            f"The Python kernel that ran {request.name} died ({error}). It may have run out of "
            "memory, or been killed."
        ) from error
    finally:
        _running.difference_update(started)
