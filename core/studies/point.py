"""One run of a study, and its seed."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..experiments import BY_NAME, find
from ..experiments.base import SEED_LIMIT
from ..experiments.chunks import run_to_end
from ..inputs import Input
from ..own.code import Own
from ..own.running.dependencies import Dependencies
from ..parameters import Parameter, ParameterError, parse_all
from .readings import read_to_end


@dataclass(frozen=True)
class Point:
    """All that a worker needs to make one run."""

    experiment: str
    parameters: dict[str, Any]
    sweep_seed: int
    repeat: int
    with_series: bool = False
    """Whether its readings over time are wanted. They change neither the run nor its key."""

    def run(self, is_wanted: Callable[[], bool]) -> dict[str, Any] | str:
        """Return the object that `statmech run --json` prints, or the reason why there is none."""
        experiment = find(self.experiment).for_batch(self.parameters | {"seed": self.seed})
        series = {"series": read_to_end(experiment, is_wanted)} if self.with_series else {}
        run_to_end(experiment, is_wanted)
        if not experiment.finished:
            return "it was cancelled"
        return experiment.halted or json.loads(experiment.result().to_json()) | series

    @cached_property
    def key(self) -> str:
        """A name for the point that is the same in any sweep, whatever else that sweep holds.

        Stored points are found by it, so it must not change. Defaults are left out, so that a
        new parameter does not change it either.
        """
        found = self.dependencies
        more = f":{found.digest}" if found and found.digest else ""

        def identify(own: Own) -> str:
            if own.measures and own.runner:  # What it measures is not in its tables.
                return f"{own.version}:{own.runner.dependencies.digest}"
            return own.version + more * own.is_program

        return self._digest(identify)

    @property
    def former_key(self) -> str:
        """The key in release 0.2, which left out what a program depends on."""
        return self._digest(lambda own: own.version)

    @property
    def dependencies(self) -> Dependencies | None:
        """Those of the program, if there is one. Other code is known by its tables."""
        program = self.parameters.get("program")
        return program.runner.dependencies if isinstance(program, Own) and program.runner else None

    def _digest(self, identify: Callable[[Own], str]) -> str:
        def plain(value: Any) -> Any:
            if isinstance(value, Input):
                return {"data": value.digest}
            return {"code": identify(value)} if isinstance(value, Own) else value

        chosen = {
            name: plain(value)
            for name, value in self.parameters.items()
            if not self._is_default(name) and name != "threads"
        }
        identity = [self.experiment, chosen, self.sweep_seed, self.repeat]
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:24]

    def parameter(self, name: str) -> Parameter | None:
        """Return the parameter's declaration, or None for a keyword of some other point's file."""
        with suppress(ParameterError, StopIteration):
            return BY_NAME[self.experiment].parameter(name, self.parameters)
        return None

    def shown(self, name: str) -> str:
        parameter, value = self.parameter(name), self.parameters[name]
        return parameter.show(value) if parameter else str(value)

    def _is_default(self, name: str) -> bool:
        experiment, value = BY_NAME[self.experiment], self.parameters[name]
        if not (parameter := self.parameter(name)):
            return False
        if value is not None and value == parameter.former_default:
            with suppress(ParameterError):
                declared = experiment.declared_with(self.parameters)
                automatic = parse_all(declared, {**self.parameters, name: None})
                return value == experiment.resolve(automatic)[name]
        return value == parameter.default

    @cached_property
    def seed(self) -> int:
        """The point's own seed. It depends on a user's tables, and not on their comments."""
        return int(self._digest(lambda own: own.physics), 16) % SEED_LIMIT
