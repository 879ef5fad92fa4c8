import contextlib
import subprocess
import sys
import time

import distributed
import pandas as pd
import pytest

pytestmark = pytest.mark.slow

SCHEDULER = """
import asyncio, sys, distributed
{}
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as s:
        print(s.address, flush=True)
        await s.finished()
asyncio.run(serve())
"""


@contextlib.contextmanager
def scheduler(preamble=""):
    command = [sys.executable, "-c", SCHEDULER.format(preamble)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def test_a_sweep_resumes_and_survives_failures(barents, small_book, tmp_path):
    waiting, out, grid = tmp_path / "waiting", tmp_path / "out", tmp_path / "grid.yml"
    grid.write_text(
        f"- {{factor: [3, -99]}}\n- {{factor: 4, act: [wait, fail], signal_file: '{waiting}'}}"
    )
    sweep = ["sweep", "plain", grid, "--book", small_book, "--out", out]
    with subprocess.Popen(
        [*barents.command, *map(str, sweep), "--jobs", "1"], stderr=subprocess.PIPE, text=True
    ) as process:
        while not waiting.exists():
            assert process.poll() is None
            time.sleep(0.1)
        process.terminate()
        assert "Interrupted" in process.communicate(timeout=120)[1]
    assert [path.name[:4] for path in out.iterdir()] == ["run-"]

    said = barents(*sweep, status=1).stderr
    assert "1 already done, 2 to do" in said
    assert "2 of 4 runs failed" in said
    summary = pd.read_csv(out / "summary.csv")
    assert summary["status"].tolist() == ["done", "failed", "done", "failed"]
    assert summary["product"].dropna().tolist() == [3, 4]
    assert "at least -10" in summary["error"][1]
    assert "on purpose" in summary["error"][3]
    assert (out / summary["folder"][2] / "plain.html").is_file()


def test_a_dask_cluster_gives_the_numbers_of_the_local_cores(barents, table, tmp_path):
    table.write_text(table.read_text().replace(",2,7,", ",2,4,").replace(",2,3,", ",2,5,"))
    (grid := tmp_path / "grid.yml").write_text(
        f"consumption: {table.name}\ntrain_until: [2008, 2010]"
    )
    sweep = ["sweep", "functional-response", grid, "--out"]
    barents(*sweep, tmp_path / "local")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        barents(*sweep, tmp_path / "cluster", "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 2
    local, remote = (pd.read_csv(tmp_path / name / "summary.csv") for name in ("local", "cluster"))
    pd.testing.assert_frame_equal(local, remote, check_exact=True)
    assert local["age2.type2.nll"].nunique() == 2


def test_a_sweep_says_when_it_waits_for_workers_and_when_the_scheduler_is_lost(
    barents, small_book, tmp_path
):
    (grid := tmp_path / "grid.yml").write_text("factor: [1, 2]")
    sweep = ["sweep", "plain", grid, "--book", small_book, "--out", tmp_path / "out", "--scheduler"]
    with scheduler() as (server, address):
        command = [*barents.command, *map(str, sweep), address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            assert "2 to do" in process.stderr.readline()
            assert "Waiting for workers" in process.stderr.readline()
            server.kill()
            lines = process.stderr.readlines()
    assert process.returncode == 1
    assert len(lines) == 1, "".join(lines)
    assert f"scheduler at {address} was lost" in lines[0]


def test_a_scheduler_without_the_package_is_named(barents, small_book, tmp_path):
    (grid := tmp_path / "grid.yml").write_text("factor: [1, 2]")
    sweep = ["sweep", "plain", grid, "--book", small_book, "--out", tmp_path / "out", "--scheduler"]
    with scheduler("sys.modules['helpers'] = None") as (_, address):
        said = barents(*sweep, address, status=1, timeout=200).stderr
    assert "for the scheduler as well" in said.splitlines()[-1]
