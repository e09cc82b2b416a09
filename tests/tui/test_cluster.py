"""Sweeps on a Dask cluster that each test starts on the loopback address."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest
from student_code import VACANCIES
from support import COMMAND, wait_until

SLOW = "sweep metropolis --size 16 --temperature 2:3:12 --sweeps 150000 --seed 1"
QUICK = "sweep urn --balls 10:40:4 --moves 100 --seed 1"
ENDLESS = "sweep urn --moves 1e12,100 --seed 1"
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
DASK = "from dask.__main__ import main; main()"
WITHOUT_STATMECH = f"import sys; sys.modules['statmech'] = None; {DASK}"


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self.folder, contact = stack, folder, folder / "scheduler.json"
        flags = [*LOCAL, "--port", "0", "--scheduler-file", contact]
        self.scheduler = self._start(sys.executable, "-c", WITHOUT_STATMECH, "scheduler", *flags)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def _start(self, *command, **options):
        process = self._stack.enter_context(subprocess.Popen(command, cwd=self.folder, **options))
        self._stack.callback(process.kill)
        return process

    def worker(self, program=DASK):
        flags = [self.address, *LOCAL, "--nthreads", "1", "--no-nanny"]
        process = self._start(
            sys.executable, "-c", program, "worker", *flags, stderr=subprocess.PIPE
        )
        assert any(b"Registered to" in line for line in process.stderr)
        return process

    def sweep(self, line):
        flags = ["--scheduler", self.address, "--out", self.folder]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return self._start(*COMMAND, *line.split(), *flags, **pipes)

    def points(self):
        return len(list(self.folder.glob("points/*.json")))


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


def test_dask_gives_the_same_table_though_a_worker_is_killed(statmech, cluster):
    workers, sweep = [cluster.worker(), cluster.worker()], cluster.sweep(SLOW)
    wait_until(lambda: cluster.points() >= 3)
    workers[0].kill()
    assert cluster.points() < 12
    printed = sweep.communicate(timeout=90)[0]
    assert sweep.returncode == 0 and printed == statmech(f"{SLOW} --jobs 2")[1]


def test_a_worker_without_statmech_is_named_and_lives_and_the_others_do_its_work(cluster):
    lacking, sweep = cluster.worker(WITHOUT_STATMECH), cluster.sweep(QUICK)
    told = sweep.communicate(timeout=90)[1]
    assert sweep.returncode == 1 and "cannot import statmech" in told and "no worker can" in told
    cluster.worker()
    sweep = cluster.sweep(QUICK)
    printed = sweep.communicate(timeout=90)[0]
    assert (sweep.returncode, printed.count("\n"), lacking.poll()) == (0, 5, None)


def test_a_worker_needs_no_file_of_the_users_model(statmech, cluster, write):
    """The file notes each process that runs it, and is gone before there is a worker."""
    text = f"import os\nopen('ran', 'a').write(f'{{os.getppid()}} ')\n{VACANCIES}"
    line = f"sweep metropolis --model {write('mine.py', text)} --cost 0,1 --size 4 --sweeps 99"
    line += " --seed 1"
    sweep = cluster.sweep(line)
    assert any("no workers" in told for told in sweep.stderr)
    (cluster.folder / "mine.py").rename("away")
    cluster.worker()
    printed = sweep.communicate(timeout=90)[0]
    assert set((cluster.folder / "ran").read_text().split()) == {str(sweep.pid)}
    (cluster.folder / "away").rename("mine.py")
    assert sweep.returncode == 0 and printed == statmech(line)[1]


def test_ctrl_c_frees_the_workers_and_a_lost_scheduler_is_one_line(cluster):
    cluster.worker()
    sweep = cluster.sweep(ENDLESS)
    wait_until(cluster.points)
    os.kill(sweep.pid, signal.SIGINT)
    assert "Traceback" not in sweep.communicate(timeout=30)[1] and sweep.returncode == 130
    sweep = cluster.sweep(ENDLESS.replace("100", "200"))
    wait_until(lambda: cluster.points() == 2)
    cluster.scheduler.kill()
    printed, told = sweep.communicate(timeout=60)
    assert (sweep.returncode, printed.count("\n")) == (1, 2)
    assert "no longer answers" in told and "Traceback" not in told


def test_without_dask_the_extra_is_named(statmech, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, told = statmech(f"{QUICK} --scheduler tcp://127.0.0.1:1")
    assert status == 2 and '".[cluster]"' in told
