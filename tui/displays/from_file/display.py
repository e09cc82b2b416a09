"""One display serves every file. It learns the names of its plots from the run."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import ClassVar

import numpy as np

from ....core.experiments.from_file import FileExperiment, FileSnapshot, Quantity
from ....core.experiments.from_file.quantities import REMARKS, Doubt, remarks_on
from ....core.own.code import Own
from ....core.own.simulations.outline import Outline, outline_of
from ....core.parameters import Values
from ...pictures.base import Picture
from ...pictures.chart import Chart
from ...pictures.readout import Readout
from ...pictures.sparklines import Spark
from ...style.numbers import abbreviated
from ..base import Display, Facts, Listing, Views, label_of
from . import charts
from .pictures import Painter

MEASUREMENTS_A_SECOND, ROWS_A_SECOND, SWEEPS_A_SECOND = 15, 10, 2
MAX_LOCAL_CHANGE = 4
"""A step that changes no more values than this, on average, is a single move and not a sweep."""
MAX_SPARKS, MAX_LISTED = 3, 6
KINDS = ("trace", "histogram", "growth")
"""The view of a name is called NAME_KIND."""
NO_HELP = "The first line of a file's docstring is its title. Any further lines appear here."


def _stems(names: list[str]) -> dict[str, str]:
    """The start of the names of each quantity's views, which lessons and exported files use."""
    stems: dict[str, str] = {}
    for name in names:
        stem = "_".join(re.findall(r"\w+", name.lower()))[:40] or "value"
        while stem in stems.values():
            stem += "_"
        stems[name] = stem
    return stems


class FileDisplay(Display[FileSnapshot]):
    """`of` gives the subclass that has one file's title and help."""

    experiment, subject = FileExperiment, "Your own"
    outline: ClassVar[Outline] = Outline(FileExperiment.title, "")
    about = FileExperiment.question
    symbols = {"now": "The latest value of a quantity that keeps growing, and so has no average."}
    fixed_listing = Listing((), ())

    @classmethod
    def of(cls, parameters: Values) -> type[Display]:
        own = parameters.get("program")
        return _with_outline(outline_of(own)) if isinstance(own, Own) else cls

    @classmethod
    def title(cls) -> str:
        return cls.outline.title

    @classmethod
    def question(cls) -> str:
        return cls.outline.title

    @classmethod
    def pace(cls, parameters: Values) -> float:
        return float(f"{MEASUREMENTS_A_SECOND * parameters['interval']:.2g}")

    def later_pace(self, snapshot: FileSnapshot) -> float | None:
        """A file of single moves that sets no interval is paced by the sweep."""
        drawing, parameters = snapshot.drawing, snapshot.status.parameters
        is_slow = parameters["interval"] == 1 and drawing.values.size > MEASUREMENTS_A_SECOND
        sweeps = ROWS_A_SECOND if drawing.kind == "row" else SWEEPS_A_SECOND
        return sweeps * drawing.values.size if is_slow and self._is_local else None

    def gist(self, parameters: Values) -> str:
        """The docstring's advice on what to try, if it has any."""
        advice = re.search(r"^Try .{,74}\.(?= |$)|^Try .*", self.outline.about, re.MULTILINE)
        return advice[0] if advice else "Press s to see what one step changes, or ] to go faster."

    _latest: FileSnapshot | None = None
    _is_local: bool | None = None

    @cached_property
    def _painter(self) -> Painter:
        return Painter()

    def observe(self, snapshot: FileSnapshot) -> None:
        earlier, self._latest = self._latest, snapshot
        self._painter.observe(snapshot.drawing, snapshot.history)
        steps = snapshot.status.moves - earlier.status.moves if earlier else 0
        if earlier and 0 < steps <= MEASUREMENTS_A_SECOND and self._is_local is None:
            old, new = earlier.drawing.values, snapshot.drawing.values
            self._is_local = (
                old.shape == new.shape and (old != new).sum() <= MAX_LOCAL_CHANGE * steps
            )

    def system(self, snapshot: FileSnapshot) -> Picture:
        changed = np.array(self.changed, dtype=int)
        return self._painter.picture(snapshot.drawing, snapshot.history, changed)  # pyright: ignore

    @property
    def _quantities(self) -> dict[str, Quantity]:
        return self._latest.quantities if self._latest else {}

    def views(self, parameters: Values) -> Views[FileSnapshot]:
        """A power law comes first, whether of event sizes or of growth."""
        leading, others = {}, {}
        for name, stem in _stems(list(self._quantities)).items():
            each = self._quantities[name]
            kinds = ("histogram", "trace", "growth") if each.is_event else KINDS
            others |= {f"{stem}_{kind}": partial(self._chart, name, kind) for kind in kinds}
            if charts.power_law(each):
                leading[f"{stem}_growth"] = None
            elif each.distribution.is_logarithmic and not each.is_drifting:
                leading[f"{stem}_histogram"] = None
        return (leading | others) or {"plot": lambda _: Chart("plot", "", [])}

    def idle_pages(self, snapshot: FileSnapshot) -> set[str]:
        idle = set()
        for name, stem in _stems(list(self._quantities)).items():
            each = self._quantities[name]
            idle |= {f"{stem}_histogram"} if each.is_drifting else set()
            idle |= set() if charts.power_law(each) else {f"{stem}_growth"}
        return idle

    def _chart(self, name: str, kind: str, snapshot: FileSnapshot) -> Chart:
        label, quantity = label_of(name, snapshot.quantities), snapshot.quantities[name]
        exact = self.estimates(snapshot)[name].exact
        if kind == "growth":
            return charts.log_log_plot(label, quantity)
        if kind == "histogram":
            return charts.histogram(label, quantity, exact)
        return charts.time_plot(label, quantity, exact, is_whole=self.is_printing)

    def sparks(self, snapshot: FileSnapshot) -> list[Spark]:
        sparks = []
        for name, quantity in list(snapshot.quantities.items())[:MAX_SPARKS]:
            values = quantity.trace["value"]
            if np.isfinite(latest := snapshot.held_back.get(name, np.nan)):
                values = np.append(values, latest)
            sparks.append(Spark.of(label_of(name, snapshot.quantities), values))
        return sparks

    def facts(self, snapshot: FileSnapshot) -> Facts:
        return [[("time", abbreviated(snapshot.clock))]] if snapshot.clock is not None else []

    def warnings(self, snapshot: FileSnapshot) -> list[str]:
        """Doubts about a quantity are said beside the numbers, as more time may lift them."""
        doubts = remarks_on(snapshot.quantities)
        return [each for each in snapshot.warnings if each not in doubts]

    def whole_readout(self, snapshot: FileSnapshot) -> Readout:
        rows, is_rough = [], False
        for name, estimate in self.estimates(snapshot).items():
            label, quantity = label_of(name, snapshot.quantities), snapshot.quantities[name]
            if quantity.is_drifting:
                label, estimate = f"{label} now", replace(estimate, error=0.0)
            is_rough |= (
                bool(estimate.error) and estimate.exact is not None and quantity.doubt in REMARKS
            )
            rows.append((label, estimate))
        whole = super().readout(snapshot)
        is_rare = any(each.doubt is Doubt.RARE_EVENTS for each in snapshot.quantities.values())
        remark = "rare events make error bars rough" if is_rare else whole.remark
        return replace(whole, estimates=rows, has_rough_bars=is_rough, remark=remark)

    def readout(self, snapshot: FileSnapshot) -> Readout:
        whole = self.whole_readout(snapshot)
        if (more := len(whole.estimates) - MAX_LISTED) <= 0:
            return whole
        remark = f"{more} more: tab here, then x"
        return replace(whole, estimates=whole.estimates[:MAX_LISTED], remark=remark)


@lru_cache(maxsize=32)
def _with_outline(outline: Outline) -> type[Display]:
    about = outline.about or NO_HELP
    return type(FileDisplay.__name__, (FileDisplay,), {"outline": outline, "about": about})
