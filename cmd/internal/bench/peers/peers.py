"""The Python peers. Each prints nanoseconds: `peers.py simpy PROCESSES` per event, `peers.py numpy` per step."""

from __future__ import annotations

import itertools
import random
import sys
import time
from collections.abc import Generator

import numpy as np
import simpy


def simpy_event(processes: int) -> float:
    """Processes that wait on timeouts. The delays are drawn beforehand, so that only SimPy is timed."""
    span, events = 1_000_000, 400_000
    rng = random.Random(1)
    delays = itertools.cycle([rng.randrange(span) for _ in range(65_521)])
    env = simpy.Environment()

    def wait() -> Generator[simpy.Event, None, None]:
        timeout = env.timeout
        for delay in delays:
            yield timeout(delay)

    for _ in range(processes):
        env.process(wait())
    env.run(until=2 * span)
    start = time.perf_counter()
    env.run(until=env.now + events * span / 2 / processes)
    return (time.perf_counter() - start) * 1e9 / events


def numpy_step() -> float:
    """PR-Greedy with beamsim's incremental fit, for one link at a time: N = 16, K = 180, 91 angles."""
    runs, steps, step_db = 50, 200, 0.5 * 20 / np.log(10)
    element = np.arange(16)
    beams = np.exp(-1j * np.pi * np.outer(np.cos(np.pi * np.arange(180) / 180), element)) / 4

    def pattern_db(angles_deg: np.ndarray) -> np.ndarray:
        response = beams @ np.exp(1j * np.pi * np.outer(element, np.cos(np.radians(angles_deg))))
        return np.asarray(20 * np.log10(np.maximum(np.abs(response), 1e-5)))

    shapes = pattern_db(np.arange(0, 181, 2)) / step_db
    best_beam = shapes.argmax(axis=0).tolist()
    rss = ((pattern_db(np.array([69]))[:, 0] - 95) / step_db).tolist()
    rng = np.random.default_rng(1)
    noises = (rng.normal(0, 3.6, (runs, steps)) / step_db).tolist()
    start = time.perf_counter()
    for noise in noises:
        s1, s2, beam = np.zeros(91), np.zeros(91), int(rng.integers(180))
        for count, error in enumerate(noise, 1):
            e = rss[beam] + error - shapes[beam]
            s1 += e
            s2 += e * e
            level = np.rint(s1 / count)
            beam = best_beam[(s2 + level * (count * level - 2 * s1)).argmin()]
    return (time.perf_counter() - start) * 1e9 / (runs * steps)


if __name__ == "__main__":
    print(simpy_event(int(sys.argv[2])) if sys.argv[1] == "simpy" else numpy_step())
