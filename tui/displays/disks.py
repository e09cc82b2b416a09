"""The hard-disk screen."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.algorithms.hard_disks import bounce, collide
from ...core.experiments.disks import BoxView, DisksSnapshot, HardDisks
from ...core.parameters import Values
from ..pictures.base import Picture
from ..pictures.chart import Chart, Layer
from ..pictures.particles import ParticleView
from ..pictures.sparklines import Spark
from ..style import palette
from ..style.numbers import estimate_cells, power_of_ten, short
from .base import Display, Facts, Listing, Views

LISTING = Listing(
    (
        "find the two disks that will touch first",
        "move the clock to that moment",
        "along their line of centres, they part at e times the speed they met",
    ),
    [bounce, collide],
    "disks",
)


def _name(box: BoxView) -> str:
    return "elastic" if box.restitution == 1 else f"e = {box.restitution:g}"


class DisksDisplay(Display[DisksSnapshot]):
    experiment = HardDisks
    about = (
        "Two boxes start alike. Elastic disks keep their energy, as molecules do, and stay evenly "
        "spread; their T changes nothing but the speed of the film. Grains part more slowly than "
        "they met, by the restitution e, so they cool without end and gather in clumps. Time is "
        "counted in collisions, and colours are speeds relative to the present T. P/ρT stands "
        "beside Henderson's equation of state for the elastic fluid, which is close but not exact. "
        "Above a density of 0.89 the disks freeze, and it no longer applies."
    )
    labels = {}
    compact_views = 2
    preset = {"twin": True}

    @classmethod
    def listing(cls, parameters: Values) -> Listing:
        return LISTING

    @classmethod
    def pace(cls, parameters: Values) -> float:
        return float(f"{5 * parameters['particles']:.1g}")

    def system(self, snapshot: DisksSnapshot) -> Picture:
        return self._box(0, snapshot)

    def views(self, parameters: Values) -> Views[DisksSnapshot]:
        twin = {"twin": partial(self._box, 1)} if parameters["twin"] else {}
        return {**twin, "temperature": self._temperatures, "pressure": self._pressures}

    def sparks(self, snapshot: DisksSnapshot) -> list[Spark]:
        box = snapshot.boxes[0]
        past = box.trace["log10_temperature"].round(9)
        return [Spark("T", past, power_of_ten(box.log_temperature))]

    def facts(self, snapshot: DisksSnapshot) -> Facts:
        rows = []
        for box in snapshot.boxes:
            value, error, _ = estimate_cells(box.compressibility)
            rows.append([(f"{_name(box):9} T", power_of_ten(box.log_temperature))])
            rows.append([(f"{'':6} P/ρT", f"{value} ± {error}" if error else value)])
        if henderson := snapshot.estimates["compressibility_henderson"].value:
            rows.append([("Henderson  ", short(henderson))])
        return rows

    def _box(self, index: int, snapshot: DisksSnapshot) -> Picture:
        return ParticleView(
            snapshot.boxes[index].particles,
            None if index else self.marked,
            _name(snapshot.boxes[index]),
        )

    def _layers(self, snapshot: DisksSnapshot, column: str) -> list[Layer]:
        return [
            Layer(_name(box), mark, box.trace["collisions_each"], box.trace[column].round(9), style)
            for box, mark, style in zip(
                snapshot.boxes, ("line", "rings"), (palette.ESTIMATE, palette.THIRD), strict=False
            )
        ]

    def _temperatures(self, snapshot: DisksSnapshot) -> Chart:
        layers = self._layers(snapshot, "log10_temperature")
        return Chart("T", "collisions each", layers, log_y=True)

    def _pressures(self, snapshot: DisksSnapshot) -> Chart:
        time = snapshot.boxes[0].trace["collisions_each"]
        layers = self._layers(snapshot, "compressibility")
        if henderson := snapshot.estimates["compressibility_henderson"].value:
            level = np.full(len(time), henderson)
            layers.append(Layer("Henderson", "dashes", time, level, palette.EXACT))
        return Chart("P/ρT", "collisions each", layers, y_limits=(1, None))
