"""The same numbers on threads, on processes and on Dask as in one process."""

import json
import os
import pickle
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster

import phasewise as pw
from phasewise.cli import cluster
from phasewise.cli.app import app
from support import EXAMPLES, command, faults

AIRCRAFT = EXAMPLES / "aircraft" / "mission.xml"


def plant(**repair):
    rate = pw.Uncertain("lognormal", 0.01, error_factor=3)
    pumps = pw.Component("pump", pw.Exponential(rate), **repair).copies(3)
    hours = pw.Uncertain("uniform", low=5, high=9)
    return pw.Mission(
        [pw.Phase("a", hours, pw.all_of(pumps)), pw.Phase("b", 3, pw.at_least(2, pumps))]
    )


def questions(executor, sets=5000):
    plain = pw.uncertainty(plant(), samples=sets, confidence=0.5, executor=executor)
    repaired = pw.uncertainty(plant(repair_rate=0.2), samples=32, confidence=0.5, executor=executor)
    hours = {"b": np.linspace(1, 9, sets)}
    simulator = pw.Solver(plant(repair_rate=0.2), method="simulate", seed=4, executor=executor)
    wear = pw.Weibull(scale=pw.Uncertain("uniform", low=20, high=30), shape=2)
    gear = pw.Component("gear", transitions=[(None, "worn", wear), ("worn", "dead", wear)])
    valve = pw.Component("valve", competing={"open": pw.Exponential(0.01), "shut": wear})
    states = pw.Mission([pw.Phase("a", 5, gear | valve["shut"])])
    return [
        pw.uncertainty(states, samples=16, confidence=0.3, executor=executor).mean,
        plain.unreliability.tolist(),
        plain.band([1, 7, 8]).upper.tolist(),
        repaired.unreliability.tolist(),
        repaired.band([1, 7, 8]).upper.tolist(),
        pw.Solver(plant(), executor=executor).sweep(durations=hours).reliability.tolist(),
        simulator.solve(),
        simulator.sweep(durations={"b": [9, 20]}).upper.tolist(),
    ]


@pytest.fixture(scope="module")
def alone():
    return questions(None)


@pytest.fixture(scope="module")
def client():
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 10}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=quiet,
        ) as local,
        Client(local, set_as_default=False) as connected,
    ):
        yield connected


def test_threads(alone):
    with ThreadPoolExecutor(3) as pool:
        assert questions(pool) == alone


class Unaligned(Executor):
    """Hands a job over with its arrays read-only and at odd addresses, as Dask may."""

    def submit(self, job):
        buffers, done = [], Future()
        data = pickle.dumps(job, protocol=5, buffer_callback=buffers.append)
        odd = [memoryview(b"." + bytes(buffer))[1:] for buffer in buffers]
        done.set_result(pickle.loads(data, buffers=odd)())
        return done


def test_arrays_that_arrive_unaligned(either_engine):
    assert questions(Unaligned(), 64) == questions(None, 64)


def test_a_result_leaves_its_executor_behind():
    with ThreadPoolExecutor(1) as pool:
        found = pw.uncertainty(plant(), samples=256, executor=pool)
    assert pickle.loads(pickle.dumps(found)).band([10]).upper == pytest.approx([found.upper])
    with pytest.raises(pw.PhasewiseError, match="after shutdown"):
        found.band()


def test_processes(alone):
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        assert questions(pool) == alone


def test_dask(alone, client):
    assert questions(client) == alone


def dying_once(flag, job):
    try:
        flag.touch(exist_ok=False)
    except FileExistsError:
        return job()
    os._exit(1)


class Sabotaged(Executor):
    """The worker that gets the third job dies in it."""

    def __init__(self, inner, flag):
        self.inner, self.flag, self.jobs = inner, flag, 0

    def submit(self, job):
        self.jobs += 1
        if self.jobs == 3:
            return self.inner.submit(dying_once, self.flag, job)
        return self.inner.submit(job)


@pytest.mark.parametrize(
    "question",
    [
        lambda on: pw.uncertainty(plant(), samples=8192, executor=on).unreliability.tolist(),
        lambda on: pw.solve(plant(repair_rate=0.2), method="simulate", executor=on),
    ],
    ids=["uncertainty", "simulation"],
)
def test_a_dask_worker_lost_midway(question, client, tmp_path):
    client.wait_for_workers(2)
    before = set(client.nthreads())
    assert question(Sabotaged(client.get_executor(pure=False), tmp_path / "died")) == question(None)
    assert (tmp_path / "died").exists()
    assert before - set(client.nthreads())


def test_a_pool_that_breaks_gives_no_answer(tmp_path):
    with (
        ProcessPoolExecutor(1, mp_context=get_context("fork")) as pool,
        pytest.raises(pw.PhasewiseError, match="no answer: BrokenProcessPool"),
    ):
        pw.uncertainty(plant(), executor=Sabotaged(pool, tmp_path / "died"))


def test_a_refusal_comes_back_from_a_worker(client):
    valve = pw.Component("valve", exclusive={"open": pw.Fixed(0.1), "shut": pw.Fixed(0.5)})
    solver = pw.Solver(pw.Mission([pw.Phase("run", 1, valve)]), executor=client)
    (message,) = faults(solver.sweep, parameters={valve["open"]: {"probability": [0.2, 0.9]}})
    assert "over 1" in message


def test_refusals():
    assert "Executor" in faults(pw.Solver, plant(), executor=4)[0]
    with ThreadPoolExecutor(1) as pool:
        assert "method simulate" in faults(pw.solve, plant(), executor=pool)[0]
        assert (
            "not both" in faults(pw.solve, plant(), method="simulate", workers=2, executor=pool)[0]
        )


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


SWEEP = "sweep", AIRCRAFT, "--vary", "cruise", "duration", "1..9/3000", "--json"
SIMULATE = "solve", AIRCRAFT, "--method", "simulate", "--samples", 20_000, "--json"


@pytest.mark.parametrize("arguments", [SWEEP, SIMULATE, ("uncertainty", AIRCRAFT, "--json")])
def test_the_option_scheduler(arguments, client):
    done = run(*arguments, "--scheduler", client.scheduler.address)
    assert json.loads(done.stdout) == json.loads(run(*arguments).stdout)


def test_the_option_workers():
    done = command(*SWEEP, "--workers", 2)
    assert json.loads(done.stdout) == json.loads(run(*SWEEP).stdout)
    assert all(" s: " in line for line in done.stderr.splitlines()), done.stderr


def test_without_dask(monkeypatch):
    monkeypatch.setattr(cluster, "find_spec", lambda _: None)
    done = run(*SWEEP, "--workers", 2)
    assert (done.stdout, "threads" in done.stderr) == (run(*SWEEP).stdout, True)
    done = run(*SWEEP, "--scheduler", "never-contacted")
    assert (done.exit_code, '"dask"' in done.stderr) == (1, True)
    assert run(*SWEEP, "--workers", 2, "--scheduler", "never-contacted").exit_code == 2
