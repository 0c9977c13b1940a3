"""The same seed gives the same result on any workers, also when one is lost."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import psutil
import pytest
import xarray as xr

import fipy_fishery as ff
from fipy_fishery._ensembles import cluster as dask_cluster
from fipy_fishery._progress import listening
from tests.stocks import COMMAND

OPTIONS = {"draws": 160, "seed": 3}


@pytest.fixture(scope="module")
def alone():
    return ff.uncertainty("cod", workers=1, **OPTIONS)


def killing(victim):
    def listener(task, done, total):
        if task == "Optimising each draw" and done == 2:
            victim().kill()

    return listening(listener)


@pytest.mark.slow
def test_local_processes(alone):
    def victim():
        return next(
            p for p in psutil.Process().children() if "LokyProcess" in " ".join(p.cmdline())
        )

    xr.testing.assert_identical(ff.uncertainty("cod", workers=2, **OPTIONS), alone)
    with killing(victim):
        xr.testing.assert_identical(ff.uncertainty("cod", workers=2, **OPTIONS), alone)


def test_threads_and_seeds(alone):
    xr.testing.assert_identical(ff.uncertainty("cod", **OPTIONS), alone)
    assert ff.uncertainty("cod", draws=2, seed=4).best_threshold[0] != alone.best_threshold[0]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, started as users start them."""
    from distributed import Client

    file = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", file]
    scheduler = ["scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", "--no-nanny", "--nthreads", "1"]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *role, *common], stderr=subprocess.DEVNULL)
        for role in (scheduler, worker, worker)
    ]
    try:
        with Client(scheduler_file=str(file), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads(file.read_text())["address"], processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(alone, cluster):
    address, (_, worker, _) = cluster
    with killing(lambda: worker):
        xr.testing.assert_identical(ff.uncertainty("cod", scheduler=address, **OPTIONS), alone)
    assert worker.wait(5) < 0
    vary = {"growth.k": [0.15, 0.2]}
    xr.testing.assert_identical(
        ff.sensitivity("cod", vary, scheduler=address), ff.sensitivity("cod", vary)
    )


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(dask_cluster, "_CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ff.InputError, match="No Dask scheduler"):
            ff.uncertainty("cod", draws=2, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


@pytest.mark.parametrize(
    ("lost", "message"), [(slice(1), "no longer answers"), (slice(1, 3), "no worker for 2 seconds")]
)
@pytest.mark.exhaustive
def test_a_lost_cluster_is_named_and_its_draws_are_kept(
    alone, cluster, tmp_path, monkeypatch, lost, message
):
    address, processes = cluster
    monkeypatch.setattr(dask_cluster, "_PATIENCE_SECONDS", 2)

    def listener(task, done, total):
        if task == "Optimising each draw" and done == 2:
            for process in processes[lost]:
                process.kill()

    with listening(listener), pytest.raises(ff.SolverError, match=f"{message}.*draws are kept"):
        ff.uncertainty("cod", scheduler=address, checkpoint=tmp_path, **OPTIONS)
    assert len(list(tmp_path.glob("unfinished-*/*.npz"))) >= 2
    xr.testing.assert_identical(ff.uncertainty("cod", checkpoint=tmp_path, **OPTIONS), alone)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.exhaustive
def test_no_worker_outlives_the_command(tmp_path, ending):
    line = [*COMMAND, "uncertainty", "cod", "--draws", "4000", "--workers", "2", "--out", tmp_path]
    process = psutil.Popen(line, stderr=subprocess.DEVNULL)
    while not list(tmp_path.glob("unfinished-*/*.npz")) and process.poll() is None:
        time.sleep(0.1)
    children = process.children(recursive=True)
    process.send_signal(ending)
    assert process.wait(30) == (143 if ending == signal.SIGTERM else -9)
    deadline = time.monotonic() + 20
    while running(children) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert len(children) >= 2
    assert not running(children)


def running(processes):
    living = {p.pid for p in psutil.process_iter(["status"]) if p.info["status"] != "zombie"}
    return living & {process.pid for process in processes}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no CPU affinity")
def test_threads_keep_to_the_cores_allowed(monkeypatch):
    started, allowed = [], os.sched_getaffinity(0)
    start = threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda t: started.append(t) or start(t))
    os.sched_setaffinity(0, {min(allowed)})
    try:
        ff.scan_thresholds("cod", range(30, 130), cells=200)
    finally:
        os.sched_setaffinity(0, allowed)
    assert not started


WATCHER = """
import sys, time
from fipy_fishery._ensembles.workers import _end_with
_end_with(int(sys.argv[1]))
print(flush=True)
time.sleep(100)
"""


def test_a_worker_ends_with_its_owner_though_its_parent_number_stays_the_same():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as owner:
        line = [sys.executable, "-c", WATCHER, str(owner.pid)]
        with subprocess.Popen(line, stdout=subprocess.PIPE) as worker:
            worker.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                worker.wait(1)
            owner.kill()
            assert worker.wait(30) == 1
