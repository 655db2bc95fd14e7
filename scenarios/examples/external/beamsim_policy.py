"""Write a beamsim policy in Python: subclass Policy, and pass the class to serve.

This file needs only the standard library of Python 3.9 or later. Keep it beside your policy.
Times are counts of Tc, of which a millisecond has TC_PER_MS.
"""

from __future__ import annotations

import json
import operator
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from typing import Any, Literal

TC_PER_MS = 1_966_080


@dataclass(frozen=True)
class Env:
    """What a policy may know before a run."""

    beams: int
    elements: int
    horizon: int  # decisions expected between resets
    noise_db: float
    tx_power_dbm: float
    ssb: bool  # whether probe will be called
    angles_deg: list[float]  # from the array's axis
    patterns_db: list[list[float]]  # [beam][angle]


@dataclass(frozen=True)
class Feedback:
    """What became known about one use of a beam. It may be late, and may never come."""

    beam: int
    status: Literal["measured", "silent", "unreported"]
    rss_dbm: float | None  # the reading; if silent, the weakest level that can be heard
    probe: bool  # the use was an SSB
    sent_tc: int
    now_tc: int


class Policy(ABC):
    """Chooses the beams of one user. A new one is made for each run and each restart."""

    def __init__(self, env: Env, seed: int) -> None:
        """Take all randomness from seed, so that runs repeat."""
        self.env = env
        self.seed = seed

    @abstractmethod
    def choose(self, now_tc: int, serving: int) -> int:
        """Return the next beam. This may be called many times before any feedback."""

    @abstractmethod
    def observe(self, feedback: Feedback) -> None:
        """Learn from one use of a beam."""

    def probe(self, now_tc: int, beams: list[int]) -> Iterable[int]:
        """Return those beams of the coming SSB burst that the user should measure."""
        return []


def _known(kind: type[Env | Feedback], message: dict[str, Any]) -> dict[str, Any]:
    """Leave out fields that a later beamsim may add."""
    return {field.name: message[field.name] for field in fields(kind)}


def serve(make_policy: Callable[[Env, int], Policy]) -> None:
    """Answer beamsim until it closes stdin. Anything the policy prints goes to stderr."""
    out, sys.stdout = sys.stdout, sys.stderr

    def answer(question: dict[str, Any], **values: object) -> None:
        print(json.dumps({"id": question["id"], **values}), file=out, flush=True)

    hello = json.loads(sys.stdin.readline())
    env = Env(**_known(Env, hello))
    answer(hello)
    policy: Policy  # a reset always comes first
    for line in sys.stdin:
        message = json.loads(line)
        kind = message["type"]
        if kind == "reset":
            policy = make_policy(env, message["seed"])
        elif kind == "observe":
            policy.observe(Feedback(**_known(Feedback, message)))
        elif kind == "choose":
            answer(message, beam=operator.index(policy.choose(message["now_tc"], message["serving"])))
        elif kind == "probe":
            answer(message, measure=[operator.index(beam) for beam in policy.probe(message["now_tc"], message["beams"])])
