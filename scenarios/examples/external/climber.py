"""An example policy: sweep coarsely, then stay on the best beam and glance at its neighbours."""

from __future__ import annotations

from beamsim_policy import Env, Feedback, Policy, serve


class Climber(Policy):
    def __init__(self, env: Env, seed: int) -> None:
        super().__init__(env, seed)
        self.stride = max(env.beams // env.elements, 1)
        self.levels: dict[int, float] = {}
        self.step = 0

    def choose(self, now_tc: int, serving: int) -> int:
        self.step += 1
        swept = (self.step - 1) * self.stride + self.stride // 2
        if swept < self.env.beams:
            return swept
        if not self.levels:
            return serving
        best = max(self.levels, key=lambda beam: (self.levels[beam], -beam))
        glance = [0, 1, 0, -1][self.step % 4] * max(self.stride // 4, 1)
        return min(max(best + glance, 0), self.env.beams - 1)

    def observe(self, feedback: Feedback) -> None:
        if feedback.rss_dbm is not None:
            before = self.levels.get(feedback.beam, feedback.rss_dbm)
            self.levels[feedback.beam] = (before + feedback.rss_dbm) / 2

    def probe(self, now_tc: int, beams: list[int]) -> list[int]:
        return beams[::4]


if __name__ == "__main__":
    serve(Climber)
