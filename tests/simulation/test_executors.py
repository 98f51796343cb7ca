"""A seed gives the same counts wherever its batches run."""

import multiprocessing
import pickle
import shlex
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
from distributed import Client
from hypothesis import given, settings
from hypothesis import strategies as st

import risbook as rb
from risbook.cli import main
from risbook.simulation import checkpoints
from tests.links import SCHEMES, Coin, same_curve

LINK = rb.RQSSK(elements=32, antennas=4)
REQUEST = {"snr_db": [-25, -17, -10], "seed": 7, "precision": 0.02, "max_trials": 300_001}


@pytest.mark.parametrize("method", ["fast", "rare"])
def test_executors_agree_with_one_worker(tmp_path, method):
    alone = rb.simulate(LINK, workers=1, method=method, **REQUEST)
    spawn = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, mp_context=spawn)):
        with pool:
            store = tmp_path / f"{type(pool).__name__}.csv"
            rb.simulate(LINK, -17, seed=7, trials=20_000, method=method, store=store)
            shared = rb.simulate(LINK, executor=pool, method=method, store=store, **REQUEST)
            assert same_curve(shared, alone)
            assert pool.submit(abs, -1).result() == 1  # it is left running


@settings(max_examples=3)
@given(data=st.data())
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_used_link_can_be_sent_to_a_worker(scheme, data):
    link = data.draw(SCHEMES[scheme])
    before = rb.simulate(link, -10, seed=1, trials=50)
    assert same_curve(rb.simulate(pickle.loads(pickle.dumps(link)), -10, seed=1, trials=50), before)


def test_a_timeout_inside_a_task_is_an_error_and_not_a_wait():
    class Failing(ThreadPoolExecutor):
        def submit(self, *task):
            return super().submit(ThreadPoolExecutor().submit(time.sleep, 1).result, 0)

    with Failing(1) as pool, pytest.raises(TimeoutError):
        rb.simulate(Coin(), 0, executor=pool)
    with pytest.raises(TypeError, match="executor must"):
        rb.simulate(Coin(), 0, executor="tcp://127.0.0.1:8786")


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes on loopback, started as the manual does."""
    file = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(*words):
            options = ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"]
            options += ["--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *words, *options]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        deadline = time.monotonic() + 120
        while not (file.exists() and file.stat().st_size):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.1)
        client = stack.enter_context(Client(scheduler_file=file, timeout=60))
        client.wait_for_workers(2, timeout=120)
        yield client, workers, file


def test_dask_agrees_and_survives_a_killed_worker(cluster, tmp_path, capsys, monkeypatch):
    client, workers, file = cluster
    alone = rb.simulate(LINK, workers=1, **REQUEST)
    assert same_curve(rb.simulate(LINK, executor=client, **REQUEST), alone)
    assert same_curve(rb.simulate(LINK, executor=client.get_executor(), **REQUEST), alone)

    class Flip(rb.Scheme):  # no worker can import this
        bits = 1

        def reflection(self, bits, channel):
            return (1 - 2 * bits) * np.exp(-1j * np.angle(channel[:, 0]))

    measured = rb.Measured(rb.Rayleigh().draw(np.random.default_rng(0), 50, 2, 16))
    own, short = Flip(elements=16, antennas=2, channel=measured), {"seed": 1, "trials": 9000}

    class Half(rb.Element):
        def respond(self, theta):
            return theta / 2

    correlated = rb.RQSSK(elements=16, antennas=2, channel=rb.Correlated(0.25))
    for link in (
        own,
        rb.Impaired(own, element=Half(), csi=rb.Aged(0.9)),
        rb.Impaired(correlated, element=rb.States.prototype(), csi=rb.Pilots(16, 20)),
    ):
        assert same_curve(
            rb.simulate(link, -25, executor=client, **short), rb.simulate(link, -25, **short)
        )

    coded, few = rb.Coded(own, rb.LDPC.wimax(576, "1/2"), block=9), {"seed": 1, "trials": 99}
    assert same_curve(
        rb.simulate(coded, -25, executor=client, **few), rb.simulate(coded, -25, **few)
    )

    command = shlex.split("simulate ssk --elements 16 --antennas 2 --snr -20 --seed 1 --trials 9e3")
    assert main(command) == 0
    local = capsys.readouterr().out
    assert main([*command, "--scheduler", str(file)]) == 0
    assert main([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == 2 * local

    store, long = tmp_path / "runs.csv", {"snr_db": [-20, -12], "seed": 3, "trials": 12_000_000}
    monkeypatch.setattr(checkpoints, "SAVE_SECONDS", 0)
    with ThreadPoolExecutor(1) as background:
        run = background.submit(rb.simulate, LINK, executor=client, store=store, **long)
        while not (store.exists() and rb.load(store) and all(client.processing().values())):
            assert not run.done(), "both workers should have been busy at once"
            time.sleep(0.005)
        workers[0].kill()
        assert rb.load(store)[0].trials.max() < long["trials"]
        assert same_curve(run.result(timeout=300), rb.simulate(LINK, **long))
    assert len(client.nthreads()) == 1
