"""The two bags, by a user's program. It moves the balls of every copy too."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....algorithms.urn import tally_moves
from ....own.programs.moves import UrnMoves
from ....parameters import ParameterError, Values
from ....state import State
from ....steps import Step
from ...programmed import MAX_AT_ONCE, Programmed
from .experiment import COPIES, Urn, UrnSnapshot, relaxation_moves

MAX_BALLS = 4096


class ProgrammedUrn(Programmed[UrnSnapshot], Urn):
    """An urn whose moves are calls of a user's step()."""

    site = "ball"

    @classmethod
    def _check(cls, parameters: Values) -> None:
        super()._check(parameters)
        if (balls := parameters["balls"]) > MAX_BALLS:
            raise ParameterError(f"balls must be at most {MAX_BALLS} for a program, not {balls}")

    @classmethod
    def batch_defaults(cls, parameters: Values) -> dict[str, Any]:
        return {"moves": max(200_000, 200 * parameters["balls"])}

    def _prepare(self) -> None:
        super()._prepare()
        self.copies_program = self._new_program(stream=1)
        self.urns = np.tile(np.arange(self._balls) < self.left, (1 + COPIES, 1))
        """Which balls are on the left. The first row is this run's urn; the others are copies."""

    def _new_identities(self) -> None:
        """The program itself says which ball is where."""

    def _move(self, moves: int) -> None:
        is_copied = self.moves < relaxation_moves(self._balls)
        super()._move(min(moves, MAX_AT_ONCE) if is_copied else moves)

    def _make_moves(self, moves: int) -> None:
        own = self.program.make(UrnMoves(urns=self.urns[:1], count=moves))
        if self.moves < relaxation_moves(self._balls):
            copies = self.copies_program.make(UrnMoves(urns=self.urns[1:], count=moves))
            self.copy_sums += self.copies + copies.lefts[:-1].sum(axis=0)
            self.urns[1:], self.copies[:] = copies.urns, copies.lefts[-1]
        self.urns[:1], self.left = own.urns, int(own.lefts[-1, 0])
        tally_moves(own.lefts.ravel(), self._balls, self._records, self.moves)

    def configuration(self) -> dict[str, np.ndarray]:
        return {"left": self.urns[0].copy()}

    def explain(self) -> Step:
        step, left, before = Step(), self.left, self.urns[0].copy()
        self.advance(1)
        moved = np.flatnonzero(self.urns[0] != before).tolist()
        step.say("move", "one call of your step()")
        what = f"left[{moved[0]}] has" if len(moved) == 1 else len(moved)
        step.say("balls", f"{what} moved")
        step.say("n", f"{left} → {self.left}")
        return step

    def _keep(self, state: State) -> None:
        super()._keep(state)
        state.array("urns", self.urns)
        state.parts(copies_program=self.copies_program)
        if state.is_loading:
            self.copies_program.begin(self.moves)
