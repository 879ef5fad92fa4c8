"""A kernel's process that starts early, and does its imports while the command checks the input."""

import contextlib
import gc
import importlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator

# The matrices are small and the chapters run side by side, so BLAS threads only get in the way.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
EVERY_CHAPTER_NEEDS = ("ipykernel.kernelapp", "helpers.publishing.chapter", "scipy.optimize")

waiting: list["subprocess.Popen[bytes]"] = []


@contextlib.contextmanager
def started() -> Iterator[None]:
    """Keep one process in ``waiting``. On Windows, Jupyter must start a kernel itself."""
    if os.name == "posix":
        variables = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", **ONE_THREAD}
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            env=variables | os.environ | {"JPY_PARENT_PID": str(os.getpid())},
            start_new_session=True,
        )
        waiting.append(process)
    try:
        yield
    finally:
        while waiting:
            with waiting.pop() as unused:
                unused.kill()


def main() -> None:
    """Become the kernel that the line on the standard input describes."""
    gc.disable()
    for name in EVERY_CHAPTER_NEEDS:
        importlib.import_module(name)
    gc.freeze()
    gc.enable()
    if line := sys.stdin.readline():
        from ipykernel.kernelapp import IPKernelApp

        job = json.loads(line)
        os.environ.update(job["env"])
        os.chdir(job["cwd"])
        IPKernelApp.launch_instance(job["options"])


if __name__ == "__main__":
    main()
