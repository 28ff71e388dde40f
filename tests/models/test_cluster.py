"""Blocks on a real Dask cluster of this machine's own processes."""

import os
import socket
import time
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import xlmodel
from tests.support import engine
from tests.support.books import assert_same, case_inputs, named_rows, problems, save
from udfs import ribbon
from xlmodel.basis.blocks import map_blocks
from xlmodel.cli import main
from xlmodel.models import cluster
from xlmodel.models.loan.example import example_policies, loan_example
from xlmodel.models.registry import MODELS
from xlmodel.workbook.audit.stored import stored_outputs
from xlmodel.workbook.live.book import LiveWorkbook
from xlmodel.workbook.read.sources import open_job


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as started, Client(started, set_as_default=False) as connected:
        yield connected


def tasks_done(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def assert_identical(left, right):
    assert list(left) == list(right)
    for name in right:
        pd.testing.assert_frame_equal(left[name], right[name], check_exact=True, obj=name)


@pytest.mark.parametrize("name", ["loan", "protection", "gmdb", "ifrs17"])
def test_results_equal_this_machines_bit_for_bit(name, client):
    inputs = MODELS[name].example().inputs
    if "sensitivities" in inputs:
        inputs["sensitivities"] = inputs["sensitivities"][:1]
    alone, before = xlmodel.run(inputs), tasks_done(client)
    assert_identical(
        open_job(inputs, settings={"scheduler": client.scheduler.address}).run(), alone
    )
    assert tasks_done(client) > before


@pytest.mark.filterwarnings("error:Sending large graph")
def test_large_assumptions_reach_the_workers_without_a_warning(client):
    job = open_job(case_inputs(), settings={"scheduler": client.scheduler.address})
    with cluster.on_scheduler(job.inputs.settings):
        results = list(map_blocks(partial(np.take, np.arange(2e6)), [1_999_999]))
    assert results == [(1_999_999, 1_999_999.0)]


def test_a_worker_lost_midway_changes_nothing(client):
    inputs = loan_example().inputs | {"policies": example_policies(15_000)}
    job = open_job(inputs, settings={"scheduler": client.scheduler.address})
    victims = list(client.run(os.getpid).values())[:1]

    def lose_a_worker(share):
        if share > 0.2 and victims:
            os.kill(victims.pop(), 9)

    assert_identical(job.run(["out_scr"], lose_a_worker), xlmodel.run(inputs, ["out_scr"]))
    assert not victims


def test_results_do_not_name_the_scheduler(client, tmp_path):
    source, out = save(case_inputs(), tmp_path / "in.xlsx"), tmp_path / "out.xlsx"
    assert (
        main(["run", str(source), "--out", str(out), "--scheduler", client.scheduler.address]) == 0
    )
    assert "scheduler" not in dict(named_rows(openpyxl.load_workbook(out), "settings"))


def test_refresh_uses_the_scheduler_in_its_settings(client, office, tmp_path):
    source = save(case_inputs(scheduler=client.scheduler.address), tmp_path / "in.xlsx")
    book, before = engine.open_in_excel(office, source), tasks_done(client)
    try:
        ribbon.refresh()
        refreshed = stored_outputs(LiveWorkbook(book), MODELS["loan"])
    finally:
        engine.close_all(book)
    assert tasks_done(client) > before
    assert_same(refreshed, xlmodel.run(case_inputs()))


def test_a_worker_with_another_version_is_refused(client):
    def pretend(version):
        from xlmodel.models import cluster

        cluster.VERSION = version
        cluster.build.cache_clear()

    while len(client.nthreads()) < 2:  # A lost worker is being restarted.
        time.sleep(0.1)
    worker = next(iter(client.nthreads()))
    client.run(pretend, "0.0.1", workers=[worker])
    try:
        (problem,) = problems(case_inputs(scheduler=client.scheduler.address))
    finally:
        client.run(pretend, cluster.VERSION, workers=[worker])
    assert f"The worker {worker} has xlmodel 0.0.1" in problem


def test_a_scheduler_without_workers(monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.3)
    with local_cluster(0) as empty:
        assert "has no worker" in problems(case_inputs(scheduler=empty.scheduler_address))[0]


def test_an_address_where_nothing_listens(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        (problem,) = problems(case_inputs(scheduler=f"127.0.0.1:{ours.getsockname()[1]}"))
    assert problem.startswith("settings!B20: No scheduler answers")
