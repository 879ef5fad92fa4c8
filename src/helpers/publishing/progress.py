"""Execute several chapters side by side, and show how far each has come."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from helpers.publishing import kernel
from helpers.publishing.request import Request
from helpers.publishing.terminal import tell


def execute_all(
    work: Mapping[Path, Request], jobs: int, environment: Mapping[str, str] | None = None
) -> dict[str, dict[str, Any]]:
    """Execute each request into its folder. The first failure, or Ctrl-C, stops them all."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bars = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)

    def execute(folder: Path, request: Request) -> dict[str, Any]:
        bar = bars.add_task(request.name, total=1)
        if not console.is_terminal:
            tell(f"{request.name}: executing")
        results = kernel.execute(
            request, folder, lambda share: bars.update(bar, completed=share), environment
        )
        bars.remove_task(bar)
        tell(f"{request.name}: done")
        return results

    with bars, ThreadPoolExecutor(jobs) as pool:
        futures = {pool.submit(execute, *item): item[1].name for item in work.items()}
        try:
            return {futures[future]: future.result() for future in as_completed(futures)}
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            with kernel.stopped():
                pool.shutdown()
            raise
