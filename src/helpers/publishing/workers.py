"""Run chapters as processes of their own, on this machine's cores or on a Dask cluster."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from helpers.errors import BarentsError, InputError

CONNECT_SECONDS = 15

_processes: set["subprocess.Popen[str]"] = set()


@dataclass(frozen=True)
class Job:
    """One ``barents run``, with the settings that tell it where the real data are."""

    chapter: str
    parameters: dict[str, Any]
    environment: dict[str, str]
    options: list[str]


@dataclass(frozen=True)
class Outcome:
    """The files of a run, by relative path, or why it failed. They travel as bytes."""

    files: dict[str, bytes] = field(default_factory=dict)
    error: str = ""


def perform(job: Job) -> Outcome:
    """Run the command in a scratch folder."""
    with tempfile.TemporaryDirectory(prefix="barents-") as scratch:
        out, given = Path(scratch, "out"), Path(scratch, "params.yml")
        given.write_text(json.dumps(job.parameters, ensure_ascii=False), encoding="utf-8")
        command = [sys.executable, "-P", "-m", "helpers.cli", "run", job.chapter]
        command += ["-f", str(given), "--out", str(out), *job.options]
        with subprocess.Popen(
            command,
            env=os.environ | job.environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        ) as process:
            _processes.add(process)
            messages = process.communicate()[1].removeprefix(f"{job.chapter}: executing\n")
            _processes.discard(process)
        if process.returncode:
            return Outcome(
                error=messages.strip() or f"The run ended with status {process.returncode}."
            )
        files = (path for path in out.rglob("[!.]*") if path.is_file())
        return Outcome({path.relative_to(out).as_posix(): path.read_bytes() for path in files})


def locally(jobs: Mapping[str, Job], at_once: int) -> Generator[tuple[str, Outcome], None, None]:
    """Each job's name and outcome, as they finish. Closing the iterator stops the rest."""
    with ThreadPoolExecutor(at_once) as pool:
        futures = {pool.submit(perform, job): name for name, job in jobs.items()}
        try:
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for process in list(_processes):
                process.terminate()


def on_cluster(
    jobs: Mapping[str, Job], scheduler: str
) -> Generator[tuple[str, Outcome], None, None]:
    """The same on Dask, whose workers need this package and the input files at the same paths."""
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. In the checkout, run: pip install ".[dask]"'
        ) from error
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(
            f'"{scheduler}" is not an address such as tcp://127.0.0.1:8786.'
        ) from error
    except (OSError, RuntimeError) as error:
        raise BarentsError(f"No Dask scheduler answers at {scheduler} ({error}).") from error
    with contextlib.closing(client):
        names = {client.submit(perform, job, pure=False): name for name, job in jobs.items()}
        for future in distributed.as_completed(list(names), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # a lost worker, or one that lacks the package
                outcome = Outcome(error=f"The cluster could not finish the run: {error!r}")
            yield names.pop(future), outcome
            future.release()
