"""Every source, on real data, under both protocols; and the paper's embedded experiments."""

import json

import pandas as pd
import pytest
from conftest import beamsim, regrets

SOURCES = {
    "deepmimo/newyork-v2": "deepmimo",
    "deepmimo/newyork-v4-npz": "deepmimo",
    "insite/newyork": "insite",
    "insite/no-phase": "insite",
    "qd/Indoor1": "qd",
    "qd/L-Room-txt": "qd",
    "qd/ParkingLot": "qd",
    "deepsense/scenario9.zip": "deepsense",
    "deepsense/scenario5-task.zip": "deepsense",
    "deepsense/scenario17-excerpt.csv": "table",
}


@pytest.mark.parametrize("protocol", ["ideal", "nr"])
@pytest.mark.parametrize("path", SOURCES)
def test_source_runs(shared, tmp_path, path, protocol):
    data = shared / "data"
    assert json.loads(beamsim("inspect", data / path, "--json").stdout)["source"] == SOURCES[path]
    text = f"link.protocol = '{protocol}'\nagent = [{{policy = 'pr-greedy'}}, {{policy = 'oracle'}}]\n"
    text += f"[channel]\nsource = '{SOURCES[path]}'\npath = '{data / path}'\nmax_links = 8\n"
    if path.startswith("deepsense"):
        text += f"offset_db = -40\n[array]\npatterns = '{data}/deepsense/codebook'\n"
    (tmp_path / "s.toml").write_text(text)
    beamsim("run", tmp_path / "s.toml", "-o", tmp_path / "out")
    runs = pd.read_parquet(tmp_path / "out/runs").groupby("agent").mean()
    assert runs.n_regret["oracle"] == 0 < runs.n_regret["pr-greedy"] < 0.9
    assert protocol == "ideal" or runs.goodput_mbps["oracle"] > 0
    beamsim("check", tmp_path / "out/scenario.toml")


def test_a_user_moves_along_a_deepmimo_grid(shared, tmp_path):
    sets = [f"channel.path={shared}/data/deepmimo/denver", "channel.max_links=5", "repeats=1", "link.step=50ms"]
    sets += ["mobility.model=random-walk", "output.trace=['steps']", "agent=[{policy='oracle'}]"]
    beamsim("run", "paper-deepmimo", "-o", tmp_path, *(f"--set={s}" for s in sets))
    levels = pd.read_parquet(tmp_path / "steps").groupby("link").best_dbm
    assert (levels.nunique() > 100).all()
    assert levels.diff().abs().quantile(0.99) < 3


@pytest.mark.parametrize(
    ("example", "sets"),
    [
        ("paper-static", ["channel.source=table", "channel.path=scenario17-excerpt.csv"]),
        ("paper-mobile", ["channel.path=scenario9.zip", "repeats=1"]),
    ],
)
def test_measured_experiments(shared, tmp_path, example, sets):
    beamsim("run", example, "-o", tmp_path, *(f"--set={s}" for s in sets), cwd=shared / "data/deepsense")
    got = regrets(tmp_path)
    assert len({agent for agent, _ in got}) == 8
    assert all(0 < value < 0.9 for (agent, _), value in got.items() if agent.startswith("pr-"))
