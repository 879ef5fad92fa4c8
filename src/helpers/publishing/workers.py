"""Run chapters as processes of their own, on this machine's cores or on a Dask cluster."""

import contextlib
import json
import logging
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import helpers
from helpers.errors import BarentsError, InputError
from helpers.publishing.terminal import tell

CONNECT_SECONDS = 15
POLL_SECONDS = 0.5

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
    """The same on Dask. Its scheduler and workers need this package, and the workers the files."""
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. In the checkout, run: pip install ".[dask]"'
        ) from error
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # they log tracebacks for what follows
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
        waiting = False
        while names:
            finished = [future for future in names if future.done()]
            for future in finished:
                yield names.pop(future), _outcome(future, client, scheduler)
                future.release()
            if not finished:
                was_waiting, waiting = waiting, not _worker_count(client, scheduler)
                if waiting and not was_waiting:
                    tell(
                        f"Waiting for workers: none has joined {scheduler}. Ctrl-C stops the sweep."
                    )
                time.sleep(POLL_SECONDS)


def _worker_count(client: Any, scheduler: str) -> int:
    try:
        if client.status == "running":
            return len(client.nthreads(callback_timeout=4 * CONNECT_SECONDS))
    except Exception:  # Dask has many ways to say that a connection is gone
        pass
    raise BarentsError(
        f"The Dask scheduler at {scheduler} was lost. The finished runs are kept: repeat the "
        "command to resume."
    )


def _outcome(future: Any, client: Any, scheduler: str) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except Exception as error:  # a lost worker or scheduler, or one that lacks the package
        _worker_count(client, scheduler)
        if re.search("deserializ|No module named", f"{error} {error.__cause__}"):
            raise BarentsError(
                f"The cluster at {scheduler} cannot load the runs. Install this package, "
                f"version {helpers.__version__}, for the scheduler as well as for every worker."
            ) from error
        return Outcome(error=f"The cluster could not finish the run: {error!r}")
    return outcome
