"""The output, read with pyarrow and pandas, against the definitions in the paper."""

import json
import os

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from conftest import beamsim, peak_mb

RUN = ["agent", "link", "repeat"]
SMALL = ["--set", "channel.max_links=40", "--set", 'output.trace=["steps"]']


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    folder = tmp_path_factory.mktemp("street")
    beamsim("run", "street", "-o", folder, *SMALL)
    return folder


def test_regret_follows_from_the_steps(street):
    steps = pd.read_parquet(street / "steps")
    steps["regret"] = (steps.best_dbm - steps.expected_dbm).groupby([steps[k] for k in RUN]).cumsum()
    runs = pd.read_parquet(street / "runs").merge(steps[[*RUN, "step", "regret"]], validate="1:1")
    runs = runs.merge(pd.read_parquet(street / "links"), on="link")
    assert len(runs) == 9 * 40 * 3 * 2
    np.testing.assert_allclose(runs.regret_db, runs.regret, atol=1e-8)
    np.testing.assert_allclose(runs.static_regret_db, runs.regret, atol=1e-8)
    np.testing.assert_allclose(runs.n_regret, runs.regret / (runs.step * (runs.best_dbm - runs.mean_dbm)), atol=1e-10)


def test_summary_is_the_mean_and_standard_error_over_links(street):
    links = pd.read_parquet(street / "runs").groupby(["agent", "step", "link"]).n_regret.mean()
    for row in json.loads(beamsim("summary", street, "--json").stdout):
        want = links[row["agent"], row["step"]]
        assert (row["n_regret"], row["n_regret_se"]) == pytest.approx((want.mean(), want.sem()))


def test_pyarrow_sees_plain_types(street):
    schema = pq.read_table(street / "steps").schema
    assert [str(schema.field(n).type) for n in ("agent", "start_tc", "rss_dbm")] == ["string", "int64", "double"]


def test_portable_code_gives_the_same_rows(street, tmp_path):
    beamsim("run", "street", "-o", tmp_path, *SMALL, env={**os.environ, "GODEBUG": "cpu.avx2=off,cpu.avx512f=off"})
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "steps"), pd.read_parquet(street / "steps"), check_exact=True)


def test_static_and_dynamic_regret_of_a_moving_user_under_nr(tmp_path):
    sets = ["--set", "repeats=1", "--set", 'output.trace=["steps"]']
    beamsim("run", "drive", "-o", tmp_path, *sets)
    data = pd.read_parquet(tmp_path / "steps").query("kind == 'data'")
    runs = pd.read_parquet(tmp_path / "runs").set_index("agent").sort_index()
    regret = (data.best_dbm - data.expected_dbm).groupby(data.agent).sum()
    np.testing.assert_allclose(runs.regret_db, regret, atol=1e-6)
    np.testing.assert_allclose(runs.n_regret, regret / (data.best_dbm - data.mean_dbm).groupby(data.agent).sum(), atol=1e-9)
    assert runs.static_regret_db["oracle"] < 0 == runs.regret_db["oracle"]


def test_nr_memory_is_flat_at_ten_times_the_duration(tmp_path):
    def peak(seconds):
        sets = ["--set", "repeats=1", "--set", f"link.duration={seconds}s", "--set", 'output.trace=["packets"]']
        sets += ["--set", "traffic={}", "--set", 'agent=[{policy="pr-greedy"}]']
        return peak_mb("run", "blockage", "-o", tmp_path / str(seconds), *sets)

    assert peak(600) < 1.25 * peak(60) + 5
