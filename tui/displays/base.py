"""What the shared screen needs to know about an experiment."""

from __future__ import annotations

import inspect
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, ClassVar, Generic

import numpy as np

from ...core.experiments.base import Experiment, Snapshot, SnapshotType
from ...core.own import plain
from ...core.parameters import Values
from ...core.results import Estimate
from .. import no_exact
from ..pictures.base import Picture
from ..pictures.chart import Chart
from ..pictures.readout import Readout
from ..pictures.sparklines import Spark
from .actions import SHARED_ACTIONS, Action

Facts = list[list[tuple[str, str]]]
Views = Mapping[str, Callable[[SnapshotType], Chart | Picture]]


@dataclass(frozen=True)
class Listing:
    """What the code page shows."""

    rule: tuple[str, ...]
    """The method in a few lines of pseudocode."""
    functions: Sequence[Callable]
    """The kernels that carry out the method."""
    plain: str = ""
    """The name of the file in `core/own/plain` that has the method in plain Python, if any has."""

    @property
    def plain_source(self) -> str:
        return inspect.getsource(import_module(f"{plain.__name__}.{self.plain}"))

    @property
    def source(self) -> str:
        """The source of the kernels, as they are installed."""
        try:
            return "\n".join(textwrap.dedent(inspect.getsource(x)) for x in self.functions).rstrip()
        except OSError:
            return "# This code was not read from a file."


def log10(values: np.ndarray) -> np.ndarray:
    """Return the values for a logarithmic axis, with a gap for each that is not positive."""
    return np.log10(np.where(values > 0, values, np.nan))


def label_of(name: str, among: Iterable[str]) -> str:
    """A long name keeps its start, and its end or else the words that tell it from the others."""
    alike = [x.split("_") for x in among if (x[:9], x[-10:]) == (name[:9], name[-10:])]
    own = " ".join(word for word in name.split("_") if not all(word in x for x in alike))
    return (name if len(name) <= 20 else f"{name[:9]}…{own or name[-10:]}").replace("_", " ")


def solve_now(function: Callable[..., Any], *arguments: Any) -> Any:
    """Compute an exact solution at once. This is the `solve` of a display that has no screen."""
    return function(*arguments)


class Display(ABC, Generic[SnapshotType]):
    """What one run shows. `solve(function, *arguments)` computes an exact solution in the
    background, and returns None until it is known."""

    experiment: ClassVar[type[Experiment]]
    subject: ClassVar[str]
    """The experiment's group on the home screen."""
    about: ClassVar[str]
    """A paragraph for the help screen."""
    labels: ClassVar[dict[str, str]] = {}
    """The estimates to list, and their short names. Without any, all are listed."""
    more_labels: ClassVar[dict[str, str]] = {}
    """Further estimates, which are listed only when the results fill the screen."""
    symbols: ClassVar[dict[str, str]] = {}
    """What each symbol on its screen means, in a sentence."""
    printed_axes: ClassVar[dict[str, str]] = {}
    """Fuller names for the axes of exported figures, whose readers have no help page."""
    printed_parameters: ClassVar[dict[str, str]] = {}
    """The same for the parameters in their captions, by label."""
    featured: ClassVar[tuple[str, ...]] = ()
    """The parameters that matter most, which come first."""
    leads_with_plot: ClassVar[bool] = False
    """Whether the first plot gets the largest pane, rather than the system."""
    saves_on_leaving: ClassVar[bool] = False
    """Whether its runs take so long that one is saved before it is left or restarted."""
    captions: ClassVar[dict[str, str]] = {}
    """For each view that has one, the line that replaces the gist while that view is in sight."""
    view_for: ClassVar[dict[str, str]] = {}
    """The view to bring up when a parameter is changed."""
    taught_as: ClassVar[str] = ""
    """The experiment whose lesson belongs to this screen, if that is not its own."""
    fixed_gist: ClassVar[str] = ""
    fixed_pace: ClassVar[float] = 100
    fixed_listing: ClassVar[Listing]
    """What `gist`, `pace` and `listing` return. Override the method if the parameters matter."""

    preset: ClassVar[dict[str, Any]] = {}
    """Parameters that differ from the experiment's defaults."""
    batch: ClassVar[dict[str, Any]] = {}
    """Parameters that differ from the experiment's defaults only in a run without a screen."""
    goals: ClassVar[tuple[str, ...]] = ()
    """The parameters besides the budget that end a run, and that `resume` can therefore change."""

    @classmethod
    def key(cls) -> str:
        """Return the words that open this display on the command line."""
        return cls.experiment.name

    @classmethod
    def of(cls, parameters: Values) -> type[Display]:
        """Return the class that shows these parameters, if its words depend on them."""
        return cls

    @classmethod
    def title(cls) -> str:
        return cls.experiment.title

    @classmethod
    def menu_title(cls) -> str:
        return cls.title()

    @classmethod
    def question(cls) -> str:
        return cls.experiment.question

    @classmethod
    def meanings(cls) -> dict[str, str]:
        """Return the meaning of each single symbol. `symbols` may explain several together."""
        return {one: text for several, text in cls.symbols.items() for one in several.split(", ")}

    @classmethod
    def actions(cls, parameters: Values) -> Sequence[Action]:
        """The keys that only this experiment has."""
        return ()

    @classmethod
    def shared_actions(cls) -> Sequence[Action]:
        return [each for each in SHARED_ACTIONS if each.name in cls.experiment.actions]

    @classmethod
    def listing(cls, parameters: Values) -> Listing:
        """Return the code page for the move that these parameters make."""
        return cls.fixed_listing

    def __init__(self, solve: Callable[..., Any], earlier: Display | None = None) -> None:
        self.solve = (lambda *_: None) if no_exact.is_on else solve
        self.in_background = solve
        """Like `solve`, for slow work that gives no answer away."""
        self.collected: dict[Any, Any] = earlier.collected if earlier else {}
        """Data that is kept from one run to the next on the same screen."""
        self.marked: int | None = None
        """The spin or particle of the move that is being explained."""
        self.changed: Sequence[int] = ()
        """All that it has changed, if the run tells."""
        self.is_stepping = False
        self.is_printing = False
        """Whether it draws for an export. No better frame follows, so a rough point counts too."""

    @classmethod
    def pace(cls, parameters: Values) -> float:
        """Return a speed that a person can follow, in the experiment's time units a second."""
        return cls.fixed_pace

    def later_pace(self, snapshot: SnapshotType) -> float | None:
        """Return a faster pace, once the opening has been seen and the averages need time."""
        return None

    def gist(self, parameters: Values) -> str:
        """What there is to see and what to try, in one row of a small screen."""
        return self.fixed_gist or self.question()

    def observe(self, snapshot: SnapshotType) -> None:
        """Collect data from a frame before it is drawn. No other method may collect any."""

    @abstractmethod
    def system(self, snapshot: SnapshotType) -> Picture:
        """The picture of the system."""

    @abstractmethod
    def views(self, parameters: Values) -> Views[SnapshotType]:
        """The plots by name, most important first.

        Lesson files refer to them by name or by number, so add new ones at the end.
        """

    def pages(self, parameters: Values) -> Views[SnapshotType]:
        """The views that a screen goes through."""
        return self.views(parameters)

    def idle_pages(self, snapshot: SnapshotType) -> set[str]:
        """The pages that have nothing to add at this moment, which a screen passes over."""
        return set()

    def sparks(self, snapshot: SnapshotType) -> list[Spark]:
        return []

    def facts(self, snapshot: SnapshotType) -> Facts:
        return []

    def prompt(self, snapshot: SnapshotType) -> str:
        """What the user should do next, if the run is waiting for that."""
        return ""

    def warnings(self, snapshot: SnapshotType) -> list[str]:
        """That a run is still short is said beside its numbers, and is no cause for alarm."""
        return [each for each in snapshot.warnings if each not in snapshot.passing_warnings]

    def heading(self, snapshot: SnapshotType) -> str:
        return "results"

    def estimates(self, snapshot: SnapshotType) -> dict[str, Estimate]:
        exact = self.solve(self.experiment.exact_values, snapshot.status.parameters)
        return no_exact.estimates(self.experiment.compared(snapshot, exact or {}))

    def _rows(self, labels: dict[str, str], snapshot: SnapshotType) -> list[tuple[str, Estimate]]:
        estimates = self.estimates(snapshot)
        return [(label, estimates[name]) for name, label in labels.items() if name in estimates]

    def readout(self, snapshot: SnapshotType) -> Readout:
        labels = self.labels or {x: label_of(x, snapshot.estimates) for x in snapshot.estimates}
        rows = self._rows(labels, snapshot)
        return readout_of(snapshot, self.heading(snapshot), rows, self.facts(snapshot))

    def whole_readout(self, snapshot: SnapshotType) -> Readout:
        """Return the results with `more_labels` too, for when they fill the screen."""
        readout = self.readout(snapshot)
        return replace(
            readout, estimates=[*readout.estimates, *self._rows(self.more_labels, snapshot)]
        )


def readout_of(
    snapshot: Snapshot, title: str, rows: Sequence[tuple[str, Estimate]], facts: Facts
) -> Readout:
    """Build a readout that knows how far the snapshot's error bars can be trusted."""
    is_rough = snapshot.passing_warnings or any("error bar" in each for each in snapshot.warnings)
    return Readout(title, rows, facts, remark=remark(snapshot), has_rough_bars=bool(is_rough))


def remark(snapshot: Snapshot) -> str:
    """Return a note on the error bars, for the foot of the results."""
    if not snapshot.passing_warnings:
        return ""
    has_bars = any(each.error for each in snapshot.estimates.values())
    return "error bars are still rough" if has_bars else "too early for error bars"
