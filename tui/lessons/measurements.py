"""A table of measurements that a student collects, one run for each row, and its fit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.experiments.base import Experiment
from ...core.results import Estimate, Result
from ...core.studies.sweeps.fits import Fit, fitted
from ..pictures.chart import Chart, Layer
from ..style import palette
from .quantities import UnknownQuantity, in_words, look_up
from .steps import LessonStep

Row = list[list[float | None]]
"""A value and its error bar for each column, as a file of answers holds them."""
LAW_NAMES = {"line": "line", "proportional": "line through zero", "power": "power law"}


def row_of(step: LessonStep, run: Experiment) -> Row:
    row, result = [], run.result()
    for name in step.collect:
        found = look_up(name, result)
        if not isinstance(found, Estimate | int | float):
            raise UnknownQuantity(f"{name} is no number, so a table cannot collect it")
        row.append([found.value, found.error] if isinstance(found, Estimate) else [found, None])
    return row


def headings_of(step: LessonStep) -> list[str]:
    """Name the table's columns as the experiment's screen names those quantities."""
    spellings = {name.lower(): name for name in (*step.parameters, *step.vary)}
    names = (x if step.is_file else spellings.get(x.lower(), x.lower()) for x in step.collect)
    return [step.display.labels.get(name, name.replace("_", " ")) for name in names]


@dataclass(frozen=True)
class Measurements:
    """A student's table, whose second column is fitted against its first."""

    headings: list[str]
    rows: list[Row]
    law: str = ""

    def _numbers(self, column: int) -> np.ndarray:
        """Return a column's values and its error bars, with NaN for none."""
        return np.array([row[column] for row in self.rows], dtype=float).reshape(-1, 2).T

    @property
    def different(self) -> int:
        """How many values of x have been measured."""
        return len({row[0][0] for row in self.rows})

    @property
    def fit(self) -> Fit | None:
        return fitted(self.law, self._numbers(0)[0], *self._numbers(1)) if self.law else None

    def cells(self) -> list[list[str]]:
        """Return the rows as text, in order of x."""
        order = np.argsort(self._numbers(0)[0], kind="stable")
        return [[in_words(Estimate(*cell)) for cell in self.rows[index]] for index in order]

    def fit_in_words(self) -> str:
        if not (fit := self.fit):
            return ""
        constants = (f"{name} {in_words(each)}" for name, each in fit.constants.items())
        return f"Fitted {LAW_NAMES[self.law]}: {', '.join(constants)}."

    def added_to(self, result: Result) -> Result:
        """Return the result with the fit's constants added, so that a lesson can quote them."""
        constants = fit.constants if (fit := self.fit) else {}
        named = {f"fit.{name}": each for name, each in constants.items()}
        return replace(result, results=result.results | named)

    def chart(self) -> Chart:
        (x, _), (y, errors) = self._numbers(0), self._numbers(1)
        layers = [Layer("measured", "rings", x, y, error=errors)]
        from_zero = self.law in ("proportional", "power") and bool(np.all(x > 0))
        if fit := self.fit:
            start = 0 if self.law == "proportional" and from_zero else np.nanmin(x)
            along = np.linspace(start, np.nanmax(x), 60)
            with np.errstate(all="ignore"):
                layers.insert(0, Layer("fit", "dashes", along, fit.at(along), palette.THIRD))
        return Chart(
            self.headings[1],
            self.headings[0],
            layers,
            x_limits=(0 if from_zero else None, None),
            y_limits=(0 if from_zero and np.all(y > 0) else None, None),
            absent="Each measurement will be a point here.",
        )
