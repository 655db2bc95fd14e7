"""The acceptance scenarios. Expected figures are those in each file's header."""

import pandas as pd
import pytest
from conftest import beamsim, peak_mb, regrets


def test_city(shared, tmp_path):
    assert peak_mb("run", shared / "acceptance/city.toml", "-o", tmp_path) < 300
    got = regrets(tmp_path)
    for agent, want in {"pr-greedy": (0.24, 0.14), "pr-etc": (0.62, 0.43)}.items():
        assert (got[agent, 50], got[agent, 200]) == pytest.approx(want, abs=0.03)
    assert got["random", 200] == pytest.approx(1, abs=0.005)
    assert got["oracle", 200] == 0
    # The check values of the notes on the paper, from an independent NumPy prototype.
    links = pd.read_parquet(tmp_path / "links")
    one = links.query("bs == 1 and user == 141").iloc[0]
    assert (one.best_beam, one.best_dbm, one.mean_dbm) == pytest.approx((17, -59.0397, -72.7920), abs=1e-4)
    assert (len(links), links.best_dbm.mean()) == pytest.approx((9762, -64.438), abs=1e-3)


def test_broken_folders_are_bad_input(shared):
    folders = sorted((shared / "data/broken").iterdir())
    assert len(folders) == 5
    for folder in folders:
        assert folder.name in beamsim("inspect", folder, status=2).stderr
        sets = ["--set", "channel.source=deepmimo", "--set", f"channel.path={folder}", "--set", "channel.carrier_ghz="]
        assert "channel.path" in beamsim("check", "street", *sets, status=2).stderr


def test_nr_timing(shared, tmp_path):
    assert "left out" in beamsim("run", shared / "acceptance/nr-timing.toml", "-o", tmp_path).stderr
    steps = pd.read_parquet(tmp_path / "steps")
    data, ssb = steps[steps.kind == "data"], steps[steps.kind == "ssb"]
    quiet = data[data.subframe % 20 >= 5]
    assert set(zip(quiet.slot % 5, quiet.k1, strict=True)) == {(0, 4), (1, 3), (2, 2), (3, 6)}
    assert not (data.slot % 5 == 4).any()
    assert set(ssb.groupby(["agent", ssb.subframe // 20]).size()) == {56}
    assert ssb.start_tc.min() == 71168
    middle = steps[steps.time_s.between(0.6, 0.7)].best_dbm
    assert list(middle.agg(["min", "max"])) == pytest.approx([steps.best_dbm.max() - 30] * 2)
    regret = pd.read_parquet(tmp_path / "runs").set_index("agent").regret_db
    assert regret["slow"] > regret["fast"] > regret["oracle"] == 0


def test_drives_from_the_download_and_from_arrays(shared, tmp_path):
    for name in ("drive", "drive-npy"):
        assert "reverse_beams" not in beamsim("run", shared / f"acceptance/{name}.toml", "-o", tmp_path / name).stderr
    got = regrets(tmp_path / "drive")
    assert (got["greedy", 1400], got["etc", 1400]) == pytest.approx((0.32, 0.52), abs=0.05)
    assert regrets(tmp_path / "drive-npy") == got
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "drive/links"), pd.read_parquet(tmp_path / "drive-npy/links"))


def test_a_wrong_beam_order_is_noticed_and_a_wrong_count_refused(shared, tmp_path):
    scenario = shared / "acceptance/drive-npy.toml"
    assert "reverse_beams" in beamsim("check", scenario, "--set", "channel.reverse_beams=false").stderr
    (tmp_path / "four.csv").write_text("p1,p2,p3,p4\n1,2,3,4\n2,3,4,5\n")
    sets = ["--set", f"channel.path={tmp_path}/four.csv", "--set", "channel.sequence_ids="]
    assert "has 64 beams, but the recording has 4" in beamsim("check", scenario, *sets, status=2).stderr


def test_pr_bayes_meets_its_targets_with_one_set_of_defaults(shared, tmp_path):
    def run(name, *sets):
        sets = ["agent=[{policy='pr-bayes'}]", "repeats=1", *sets]
        beamsim("run", shared / f"acceptance/{name}.toml", "-o", tmp_path, "--force", *(f"--set={s}" for s in sets))
        return regrets(tmp_path)

    city = run("city")
    assert city["pr-bayes", 50] <= 0.16
    assert city["pr-bayes", 200] <= 0.07
    assert run("drive")["pr-bayes", 1400] <= 0.08
    assert run("drive", "channel.noise_db=3.6")["pr-bayes", 1400] <= 0.24
