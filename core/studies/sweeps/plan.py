"""A sweep from its axes to its runs, for the command line and for Python alike."""

from __future__ import annotations

import copy
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from ...experiments import BY_NAME
from ...experiments.base import SEED, fresh_seed
from ...experiments.from_file import FileExperiment, is_example
from ...files import FileError
from ...own.code import Own
from ...own.declaring import own_code
from ...parameters import ParameterError, Values
from ..engines import local
from ..engines.cluster import on_cluster
from ..point import Point
from . import grid
from .store import Store
from .table import Run

FIRST_MOVES = 100


class Sweep:
    """One experiment over a grid of settings and seeds: its points, and the runs that are done."""

    is_watched = False
    """Whether the first points, which are usually the quickest, should be run first."""

    with_series = False
    """Whether each run also takes readings over time. It is set before `begin`."""

    def __init__(self, experiment: str, given: Values, repeats: object) -> None:
        """Plan the sweep. Any user's files among the values must already have been opened."""
        self.experiment, self._seed = experiment, SEED.parse(given.get("seed"))
        self._span(given, repeats)
        self.unsaved: list[FileError] = []

    def _span(self, given: Values, repeats: object) -> None:
        self.repeats = grid.REPEATS.parse(repeats)
        self.axes = grid.axes_of(BY_NAME[self.experiment], given)
        self._settings = grid.settings_of(self.experiment, self.axes, self.repeats)

    @property
    def name(self) -> str:
        """The experiment as the user has named it."""
        return BY_NAME[self.experiment].name_for(self._settings[0])

    @property
    def stem(self) -> str:
        return BY_NAME[self.experiment].stem_for(self._settings[0])

    def begin(self, folder: Path | None) -> None:
        """Fix the seed, and take up the points that the folder has."""
        self.store = store = Store(folder, self._seed) if folder else None
        self.seed = store.seed if store else fresh_seed() if self._seed is None else self._seed
        self.done: dict[str, Run] = {}
        self._lay_out_points()

    def over(self, given: Values, repeats: object) -> Sweep:
        """Return a sweep over other values, which shares this one's seed, folder and runs."""
        other = copy.copy(self)
        other._span(given, repeats)
        other._lay_out_points()
        return other

    def _lay_out_points(self) -> None:
        if self.store:
            self._note_data_of_first_moves()
        self.points = [
            Point(self.experiment, setting, self.seed, repeat, self.with_series)
            for setting in self._settings
            for repeat in range(self.repeats)
        ]
        found = map(self.store.find, self.missing) if self.store else ()
        self.done.update({run.point.key: run for run in found if run})

    def _note_data_of_first_moves(self) -> None:
        """Find the data that a program reads only once it is called, on which its points depend.

        Begin a run for each value of its keywords. If it reads any data, begin one for every
        setting, since it may have a file for each temperature or size.
        """
        reads_nothing = set()
        for setting in self._settings:
            own = setting.get("program")
            if not (isinstance(own, Own) and own.runner and own.source) or is_example(own):
                continue
            variant = (own.name, *map(setting.get, own.defaults))
            if variant in reads_nothing:
                continue
            printed = own.runner.printed
            with suppress(ParameterError):  # The point's own run will report it.
                run = BY_NAME[self.experiment].for_batch({**setting, "seed": 0})
                run.advance(
                    1 if isinstance(run, FileExperiment) else FIRST_MOVES
                )  # A step may be slow.
                if not own.runner.note_data() and not run.halted:
                    reads_nothing.add(variant)
            own.runner.printed = printed

    @property
    def missing(self) -> list[Point]:
        return list({each.key: each for each in self.points if each.key not in self.done}.values())

    @property
    def runs(self) -> list[Run]:
        """The runs that are done, in the order of the axes."""
        points = (each for each in self.points if each.key in self.done)
        return [replace(self.done[each.key], point=each) for each in points]

    @property
    def earlier_runs(self) -> list[Run]:
        """The runs that were finished before `over` took their points away."""
        present = {each.key for each in self.points}
        return [x for key, x in self.done.copy().items() if not (key in present or x.failure)]

    def run(
        self,
        jobs: int | None,
        scheduler: str | None,
        tell: Callable[[str], None],
        is_wanted: Callable[[], bool] = lambda: True,
    ) -> Generator[Run, None, None]:
        """Run the missing points, in this process if `jobs` is None. `close()` stops them, and so
        does `is_wanted`, by which another thread can."""
        waiting = []
        for point in self.missing:
            # What is wrong with a user's code is known only here, where the code is.
            given = point.parameters
            if own_code(given) and (why := grid.refusal(self.experiment, given)):
                yield self.done.setdefault(point.key, Run.of(point, why))
            else:
                waiting.append(point)
        queue = waiting[::-1] if self.is_watched else waiting  # The engines begin at its end.
        if not all(map(local.can_travel, waiting)) or (jobs is None and scheduler is None):
            outcomes = local.in_this_process(waiting, is_wanted)
        elif scheduler is None:
            outcomes = local.in_processes(queue, jobs or 1, is_wanted)
        else:
            outcomes = on_cluster(queue, scheduler, tell, is_wanted)
        with closing(outcomes):
            for point, outcome in outcomes:
                self.done[point.key] = Run.of(point, outcome)
                if self.store and not isinstance(outcome, str):
                    try:
                        self.store.keep(point, outcome)
                    except FileError as error:
                        self.unsaved.append(error)
                yield self.done[point.key]
