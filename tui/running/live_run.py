"""A screen's side of a run: the commands that it sends to the driver, and what it has heard."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from textual.dom import DOMNode

from ...core.experiments.base import Experiment, Snapshot
from ...core.experiments.setting_up import Progress
from ...core.parameters import Values
from ...core.steps import Step
from ..displays import Display
from ..displays.actions import Action
from ..displays.disorder import display_for
from ..pictures.pairs import said_by
from .driver import Arrival, Build, Compiling, Driver, Frame, Goal, Report, Steps
from .pacing import FramePacer, Pace
from .settings import Budget
from .solutions import Solutions
from .threads import in_thread
from .timer import ResettableTimer

DRAWING_SECONDS = 0.05
"""A frame is given this long to reach the terminal before its cost is counted."""


@dataclass
class Side:
    """What is known of one run. A screen has one, or two side by side."""

    display: Display
    snapshot: Snapshot | None = None
    explained: Step | str | None = None
    """The move that is being explained, or why this run could not move with the other."""
    edited: bool = False
    """Whether a parameter has been changed since the run began."""


class LiveRun:
    """A running experiment, with any second one that goes in step with it. Each report of the
    driver waits its turn among the owner's messages, is taken in, and is passed to `listener`."""

    def __init__(
        self,
        owner: DOMNode,
        display_type: type[Display],
        budget: Budget,
        solutions: Solutions,
        listener: Callable[[Report], None],
    ) -> None:
        self._owner, self._budget, self._solutions = owner, budget, solutions
        self._listener = listener
        self.driver = Driver(partial(owner.call_later, self._receive))
        self._display_type, self.sides = display_type, [Side(display_type(solutions))]
        self.pace = Pace(display_type.experiment.time_unit, budget)
        self.paused = self.compiling = self.is_catching_up = False
        self.code = ""
        """How a user's program is running, in a word."""
        self.failure: Exception | None = None
        self.set_up: float | None = None
        """The fraction of the setting up that is done, if the run tells."""
        self.is_stepping = False
        """This is true from the key that asks for a step, which may be slow, until it closes."""
        self._number = 0
        self._arrived: Callable[[Any], None] | None = None
        self._next_frame = ResettableTimer(owner, self._ask_for_frame)

    @property
    def display(self) -> Display:
        return self.sides[0].display

    @property
    def snapshot(self) -> Snapshot | None:
        return self.sides[0].snapshot

    @property
    def explained(self) -> Step | str | None:
        return self.sides[0].explained

    @property
    def shown(self) -> list[tuple[Display, Snapshot]]:
        """Each run that has sent a frame."""
        return [(each.display, each.snapshot) for each in self.sides if each.snapshot]

    @property
    def is_finished(self) -> bool:
        return bool(self.shown) and all(each.status.finished for _, each in self.shown)

    @property
    def is_at_rest(self) -> bool:
        return self.paused or self.is_finished

    # Commands.

    def open(self) -> None:
        """Start the driver's thread. The owner must be mounted."""
        self._frames = FramePacer(self._budget, self._owner.app._driver)
        # Importing numba holds the interpreter for a while, so the first frame goes out before it.
        self._owner.call_after_refresh(self._owner.run_worker, partial(in_thread, self.driver.run))

    def start(
        self,
        build: Build,
        parameters: Sequence[Values],
        second: Callable[[], Experiment] | None = None,
        *,
        paused: bool,
        keeps_first: bool = False,
        is_fresh: bool = False,
    ) -> None:
        """Begin a run for each set of parameters. With `keeps_first`, the first only goes on."""
        self._number += 1
        self.set_up = self.failure = self._arrived = None
        self._frames.begin_run()
        earlier = [*(each.display for each in self.sides), None]
        sides = [
            Side(display_for(self._display_type, given)(self._solutions, display))
            for given, display in zip(parameters, earlier, strict=False)
        ]
        self.sides = [self.sides[0], *sides[1:]] if keeps_first else sides
        self.explain(None)
        self.pause(True)
        self.driver.load(build, self._number, second, is_fresh=is_fresh)
        paces = (x.display.pace(given) for x, given in zip(sides, parameters, strict=True))
        self.suggest_pace(min(paces))
        self.pause(paused)

    def pause(self, paused: bool) -> None:
        self.paused = paused
        if not paused:
            self.explain(None)
        if self._arrived and not paused:
            self.driver.go_on_to_goal()
        else:
            self.driver.pause(paused)

    def pursue(
        self,
        make_goal: Callable[[Experiment], Goal],
        conclude: Callable[[Experiment], Any],
        arrived: Callable[[Any], None],
    ) -> None:
        """Run to a goal, call `conclude` on the driver's thread, and give `arrived` the result."""
        self.driver.pursue(make_goal, conclude)
        self.paused, self._arrived = False, arrived
        self.explain(None)

    def step(self) -> None:
        self.pause(True)
        self.is_stepping = not self.is_finished
        self.driver.apply_to_all(_step)

    def explain(self, report: Steps | None) -> None:
        self.is_stepping = report is not None
        for side, step in zip(self.sides, report.steps if report else [None] * 2, strict=False):
            side.explained, side.display.is_stepping = step, isinstance(step, Step)
            shown = step if isinstance(step, Step) else Step()
            side.display.marked, side.display.changed = shown.subject, shown.changed

    def change(self, *changes: Values) -> None:
        """Make each run's live changes. If one run refuses them, neither is changed."""

        def change(runs: Sequence[Experiment]) -> None:
            pairs = list(zip(runs, changes, strict=False))
            for run, own in pairs:
                run.changed(run.parameters, own)
            for run, own in pairs:
                for name, value in own.items():
                    run.change(name, value)

        self.driver.apply_to_all(change)
        for side, own in zip(self.sides, changes, strict=False):
            side.edited |= bool(own.keys() - {self._display_type.experiment.time_unit})

    def act(self, actions: Sequence[Action | None]) -> None:
        """Do to each run its own action, if it has one."""

        def act(runs: Sequence[Experiment]) -> str:
            return said_by([x(run) if x else "" for run, x in zip(runs, actions, strict=False)])

        self.driver.apply_to_all(act)

    def suggest_pace(self, pace: float) -> None:
        earlier = self.pace.wanted
        self.pace.suggest(pace)
        if self.pace.wanted != earlier or not self.snapshot:
            self.driver.set_pace(self.pace.wanted, self.pace.max_load)

    def step_pace(self, direction: int) -> str:
        said = self.pace.step(direction)
        self.driver.set_pace(self.pace.wanted, self.pace.max_load)
        return said

    # Reports.

    def _receive(self, report: Report) -> None:
        match report:
            case Frame(run=number) | Arrival(run=number) if number != self._number:
                return  # It is left over from an earlier run.
            case Frame(first, rate=rate, second=second):
                self.pace.achieved, self.compiling, self.code = rate, False, report.code
                self.is_catching_up = report.is_catching_up
                for side, snapshot in zip(self.sides, filter(None, (first, second)), strict=False):
                    side.snapshot = snapshot
                    side.display.observe(snapshot)
            case Steps() if self.is_stepping:
                self.explain(report)
            case Arrival(outcome) if arrived := self._arrived:
                self.paused, self._arrived = True, None
                arrived(outcome)
            case Exception():
                self.paused, self.compiling, self.failure = True, False, report
            case Progress(fraction=done):
                self.set_up = done
            case Compiling(under_way):
                self.compiling = under_way
        self._listener(report)

    def frame_drawn(self) -> None:
        self._next_frame.set(DRAWING_SECONDS)

    def _ask_for_frame(self) -> None:
        if not self.is_at_rest:
            if wait := self._frames.wait():
                self._next_frame.set(wait)
            else:
                self.driver.request_frame()


def _step(runs: Sequence[Experiment]) -> str | Steps:
    ended = [each.halted or "The run has finished; r restarts it." for each in runs]
    if all(each.finished for each in runs):
        return said_by(ended)
    return Steps([why if x.finished else x.explain() for x, why in zip(runs, ended, strict=True)])
