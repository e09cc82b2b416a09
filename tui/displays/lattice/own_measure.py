"""The rows and plots of the results that a model's own `measure` gives."""

from __future__ import annotations

from functools import partial
from typing import Any

from ....core.experiments.base import SnapshotType
from ....core.results import Estimate
from ...pictures.chart import Chart, over_time
from ..base import Views, label_of
from .shared import LatticeDisplay


class MeasuringDisplay(LatticeDisplay[SnapshotType]):
    """A display whose snapshots have `own_traces`. It learns their names from the first."""

    own_names: tuple[str, ...] = ()

    def observe(self, snapshot: Any) -> None:
        super().observe(snapshot)
        self.own_names = tuple(list(trace)[1] for trace in snapshot.own_traces)

    def own_label(self, name: str) -> str:
        return label_of(name, self.own_names)

    def own_rows(self, snapshot: SnapshotType) -> list[tuple[str, Estimate]]:
        return self._rows({name: self.own_label(name) for name in self.own_names}, snapshot)

    def own_traces(self) -> Views[SnapshotType]:
        return {f"own_{n}_trace": partial(self._own_trace, n - 1) for n in self.own_numbers}

    @property
    def own_numbers(self) -> range:
        """Views are numbered, since their names go into those of exported files."""
        return range(1, len(self.own_names) + 1)

    def _own_trace(self, index: int, snapshot: Any) -> Chart:
        times, values = snapshot.own_traces[index].values()
        return over_time(self.own_label(self.own_names[index]), "sweeps", times, values)
