"""Print the league table of docs/policies.md: league.py BEAMSIM DATA_FOLDER."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path

POLICIES = ["pr-bayes", "pr-greedy", "pr-etc", "thompson", "gp-ucb", "osub", "hba"]
POLICIES += ["ub3", "lse", "bisection", "exhaustive", "imed-mb", "ucb", "ssb-sweep"]
# On a changing channel each policy but pr-bayes is shown with whichever of these suits it best there.
RESTARTS = ["", "restart_every = 50", "restart_every = 200", "restart_on_change = true"]


def data_sets(data: Path) -> dict[str, tuple[bool, str]]:
    """Return, for each column, whether its channel changes and its scenario."""

    def channel(source: str, path: str, rest: str = "") -> str:
        return f"[channel]\nsource = '{source}'\npath = {json.dumps(str(data / path))}\n{rest}\n"

    patterns = f"[array]\npatterns = {json.dumps(str(data / 'deepsense/codebook'))}\n"
    drives = "link = {steps = 1400, step = '2ms'}\n" + patterns
    return {
        "Indianapolis": (False, channel("deepmimo", "deepmimo/indianapolis-28ghz")),
        "Denver": (False, channel("deepmimo", "deepmimo/denver")),
        "New York": (False, channel("deepmimo", "deepmimo/newyork-v3")),
        "InSite sample": (False, "repeats = 20\n" + channel("insite", "insite/no-phase")),
        "scenario 5": (False, patterns + channel("deepsense", "deepsense/scenario5-task.zip")),
        "scenario 17 excerpt": (
            False,
            "repeats = 200\nlink.step = '100ms'\n"
            + patterns
            + channel("table", "deepsense/scenario17-excerpt.csv", "replay = 'windows'\nnoise_db = 0"),
        ),
        "scenario 9": (True, drives + channel("deepsense", "deepsense/scenario9.zip", "record_period = '100ms'\nnoise_db = 0")),
        "scenario 9, noisy": (True, drives + channel("deepsense", "deepsense/scenario9.zip", "record_period = '100ms'")),
        **{
            name: (True, f"repeats = 10\nlink = {{steps = 3000, step = '{step}'}}\n" + channel("qd", f"qd/{name}", "base_stations = [0]"))
            for name, step in [("Indoor1", "5ms"), ("L-Room", "50ms"), ("ParkingLot", "250ms")]
        },
    }


def run(beamsim: str, changes: bool, scenario: str) -> dict[str, tuple[float, float]]:
    """Return each policy's mean normalised regret and its standard error."""
    for policy in POLICIES:
        for i, restart in enumerate(RESTARTS if changes and policy != "pr-bayes" else [""]):
            scenario += f"[[agent]]\nname = '{policy} {i}'\npolicy = '{policy}'\n{restart}\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "league.toml").write_text(scenario)
        subprocess.run([beamsim, "run", f"{folder}/league.toml", "-o", f"{folder}/out"], check=True, stdout=subprocess.DEVNULL)
        rows = json.loads(subprocess.check_output([beamsim, "summary", f"{folder}/out", "--json"]))
    return {p: min((r["n_regret"], r["n_regret_se"]) for r in rows if r["agent"].split()[0] == p) for p in POLICIES}


def main(beamsim: str, data: str) -> None:
    columns = {name: run(beamsim, *data_set) for name, data_set in data_sets(Path(data).resolve()).items()}
    print("| policy |", " | ".join(columns), "|\n|" + "---|" * (len(columns) + 1))
    for policy in POLICIES:
        cells = []
        for figures in columns.values():
            mean, error = figures[policy]
            mark = "**" if figures[policy] == min(figures.values()) else ""
            cells.append(f"{mark}{mean:.3f}{mark} ({error * 1000:.0f})")
        print(f"| `{policy}` |", " | ".join(cells), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
