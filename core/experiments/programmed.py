"""What the experiments that run a program share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..own.code import Own
from ..own.programs.program import Program
from ..parameters import ParameterError, Values
from ..state import State
from .base import Experiment, SnapshotType

MAX_AT_ONCE, MAX_COMPILED_AT_ONCE = 20_000, 2**20
BATCH_MOVES = 10**6
"""A budget that plain Python gets through in ten to thirty seconds. A compiled program has the
same, so that a command or a sweep's stored point means one run, whether it compiles or not."""
IDLE_CALLS = 200
"""A correct program has changed something within this many calls, if its moves are free."""
IN_PLACE = "Change the arguments in place or return them, and try statmech check."


class Programmed(Experiment[SnapshotType]):
    """A mixin for a run by a user's program. List it before the experiment's own class."""

    site = "spin"

    @classmethod
    def _serves(cls, parameters: Values) -> bool:
        return isinstance(parameters["program"], Own)

    @classmethod
    def _require(cls, parameters: Values, **wanted: object) -> None:
        for name, value in wanted.items():
            if parameters[name] != value:
                each = cls.parameter(name)
                raise ParameterError(
                    f"a program needs {each.label} {each.show(value)}, "
                    f"not {each.show(parameters[name])}"
                )

    def _new_program(self, stream: int = 0) -> Program:
        given = self.parameters
        seed = np.random.SeedSequence([given["seed"], stream]).generate_state(1, np.uint64)
        return Program(given["program"], given, int(seed[0]), compiles=True)

    def _prepare(self) -> None:
        self.program = self._new_program()
        super()._prepare()

    def _move(self, moves: int) -> None:
        most = MAX_COMPILED_AT_ONCE if self.program.is_compiled else MAX_AT_ONCE
        super()._move(min(moves, most))  # pyright: ignore[reportAbstractUsage]

    def _keep(self, state: State) -> None:
        super()._keep(state)
        state.parts(program=self.program)
        if state.is_loading:
            self.program.begin(self.moves)

    def snapshot(self) -> SnapshotType:
        snapshot = super().snapshot()  # pyright: ignore[reportAbstractUsage]
        warnings = [*self._program_warnings(), *snapshot.warnings, *self.program.warnings]
        return replace(snapshot, warnings=warnings)

    def _program_warnings(self) -> list[str]:
        program, warnings = self.program, []
        if program.is_several:
            warnings.append(
                f"One call of step() changes several {self.site}s, yet counts as one move. "
                f"Times are in calls, and not in attempts on one {self.site}."
            )
        if self._is_idle_at(self.moves):
            warnings.append(f"No call of step() has changed a {self.site}. {self._idle_advice}")
        return warnings

    def _is_idle_at(self, moves: int) -> bool:
        return not self.program.has_moved and moves - self.program.start >= self._idle_calls

    @property
    def _idle_advice(self) -> str:
        return f"It refuses every move, or it works on a copy. {IN_PLACE}"

    @property
    def _idle_calls(self) -> float:
        """The number of calls within which a correct program is sure to have changed something."""
        return IDLE_CALLS
