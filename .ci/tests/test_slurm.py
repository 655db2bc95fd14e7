"""beamsim submit against the real Slurm that .ci/slurm.sh starts."""

import json
import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from conftest import beamsim, need


@pytest.fixture(autouse=True)
def slurm(monkeypatch):
    """Point Slurm's commands at the private cluster, and never at one that this machine belongs to."""
    folder = os.environ.get("BEAMSIM_SLURM")
    need(folder, "a Slurm from .ci/slurm.sh, named by BEAMSIM_SLURM,")
    monkeypatch.setenv("SLURM_CONF", str(Path(folder) / "slurm.conf"))


def submit(scenario, out, *args, **options):
    done = beamsim("submit", scenario, "-o", out, "--wait", *args, timeout=180, **options)
    return dict(line.split() for line in done.stdout.splitlines()), done.stderr


def test_a_job_array_gives_the_rows_of_a_whole_run(shared, tmp_path):
    scenario, whole, out = shared / "acceptance/sweep.toml", tmp_path / "whole", tmp_path / "out"
    beamsim("run", scenario, "-o", whole, "--no-report")
    jobs, _ = submit(scenario, out, "--shards", 3, "--cpus-per-task", 1, "--time", 5, "--partition", "test")
    assert len(pd.read_parquet(out / "runs")) == 2400
    for table in ("links", "runs"):
        pd.testing.assert_frame_equal(pd.read_parquet(out / table), pd.read_parquet(whole / table), check_exact=True)
    assert json.loads((out / "manifest.json").read_text())["complete"]
    logs = {f"shard-{jobs['array']}-{task}.log" for task in range(3)} | {f"report-{jobs['report']}.log"}
    assert {log.name for log in out.glob("slurm/*.log")} == logs
    assert (out / "report.html").exists()


@pytest.mark.parametrize("ending", ["\n#SBATCH --hold", "\\n"])
def test_odd_text_stays_text(tmp_path, ending):
    odd = "a'; b \"c\" $HOME `d` %j #e"
    out = tmp_path / (odd + ending)
    sets = ["--set", f"name={json.dumps(odd)}", "--set", 'agent.0.name="a\'; b"']
    jobs, _ = submit("two-rays", out, "--shards", 1, *sets, f"--sbatch=--comment={odd}\\")
    assert "a'; b" in set(pd.read_parquet(out / "runs").agent)
    assert len(list(out.glob("slurm/*.log"))) == 2
    assert list(tmp_path.iterdir()) == [out]
    assert f"Comment={odd}\\" in subprocess.check_output(["scontrol", "show", "job", jobs["report"]], text=True)


def test_a_refusal_and_then_a_failed_task_can_be_put_right(tmp_path):
    beamsim("init", "external", cwd=tmp_path)
    args = (tmp_path / "external.toml", tmp_path / "out", "--shards", 2, "--allow-external")
    _, message = submit(*args, "--partition", "absent", status=1)
    assert "invalid partition" in message

    (tmp_path / "beamsim_policy.py").rename(tmp_path / "away")
    jobs, message = submit(*args, status=1)
    assert "unfinished" in message
    assert (tmp_path / f"out/slurm/report-{jobs['report']}.log").exists()

    (tmp_path / "away").rename(tmp_path / "beamsim_policy.py")
    submit(*args, "--resume")
    assert len(pd.read_parquet(tmp_path / "out/runs").query("final")) == 100
