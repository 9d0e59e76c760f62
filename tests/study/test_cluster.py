"""A real Dask scheduler and two workers on loopback, each in a folder of its own."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import wrsnopt
from tests.helpers import launch
from tests.study.test_running import PLUGIN, wait_for
from wrsnopt.study.cluster import _threads_on_this_machine, connect

pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    processes = []

    def start(role, *arguments):
        home = tmp_path / f"machine{len(processes)}"
        home.mkdir()
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{role}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0", *arguments]
        processes.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
        return processes[-1]

    try:
        card = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", card)
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        yield SimpleNamespace(
            address=address,
            scheduler=processes[0],
            add_worker=lambda: start("worker", address, "--nthreads", "1", "--no-nanny"),
        )
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_study_outlives_a_killed_worker_and_needs_no_shared_files(cluster, tmp_path):
    address, workers = cluster.address, [cluster.add_worker() for _ in range(2)]
    inputs, diary = tmp_path / "inputs", tmp_path / "diary"
    inputs.mkdir()
    diary.touch()
    wrsnopt.generate("source-placement").write(inputs / "network.json")
    study = {
        "instances": [inputs / "network.json"],
        "plugins": [shutil.copy(PLUGIN, inputs / "remote.py")],
        "seeds": list(range(30)),
        "run": [{"method": "flood", "set": {"pause": 0.25, "diary": str(diary)}}],
    }
    with ThreadPoolExecutor() as pool:
        outcome = pool.submit(wrsnopt.run_study, study, tmp_path / "out", scheduler=address)
        wait_for(lambda: (tmp_path / "out").exists() or outcome.done())
        shutil.rmtree(inputs)
        wait_for(lambda: f"{workers[0].pid} " in diary.read_text() or outcome.done())
        workers[0].kill()
        runs = outcome.result(timeout=120).runs
    assert [(run["seed"], run["objective"]) for run in runs] == [
        (seed, 50 + seed) for seed in range(30)
    ]
    assert {int(line.split()[0]) for line in diary.read_text().splitlines()} == {
        worker.pid for worker in workers
    }
    with connect(address) as client:
        cluster.add_worker()
        client.wait_for_workers(2)
        assert client.submit(_threads_on_this_machine).result() == 2


def test_an_empty_cluster_says_so_and_a_lost_scheduler_is_an_error(cluster, tmp_path):
    (tmp_path / "study.toml").write_text('instances = ["source-10"]\nrun = [{ method = "swap" }]')
    process = launch(
        "study", tmp_path / "study.toml", "-o", tmp_path, "--scheduler", cluster.address
    )
    assert any("no workers" in line for line in process.stderr)
    cluster.scheduler.kill()
    _, err = process.communicate(timeout=100)
    assert (process.returncode, "scheduler was lost" in err) == (1, True)
    assert not list(tmp_path.glob("results/*"))
