"""The files that a sweep's screen writes: exports, and the table that would otherwise be lost."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ....core.files import FileError, named
from ....core.studies.sweeps.table import Run
from ...displays.sweep import SweepPlot, words
from ...running.live_sweep import LiveSweep
from ...running.settings import Settings
from ...saving import sweep_files
from ...saving.export import can_plot


class SweepFiles:
    """Any thread may call its methods. Each returns what to tell the user."""

    def __init__(self, live: LiveSweep, settings: Settings) -> None:
        self._live, self._folder = live, live.folder or settings.out
        self._has_own_folder = bool(live.folder) or settings.has_own_out
        self._exported: set[str] = set()
        """The keys of the points that are in some table."""
        self._parting: str | None = None
        self._writing = threading.RLock()

    def export(self) -> str:
        live, sweep = self._live, self._live.sweep
        with self._writing:
            runs, earlier = sweep.runs, sweep.earlier_runs
            if not (tables := self._tables([*runs, *earlier])):
                return "No point has arrived yet."
            plot = SweepPlot(runs, sweep.axes, live.choices)
            figures = sweep_files.figures(sweep, [plot], live.exact) if plot.names else {}
            saved = [
                sweep_files.save(self._folder, sweep.stem, table, {} if place else figures)
                for place, table in enumerate(tables)
            ]
            self._exported |= {run.point.key for run in (*runs, *earlier)}
        said = [words.unfinished(sweep, runs), _told(saved, len(earlier))]
        return " ".join(filter(None, said + [sweep_files.NO_FIGURES] * (not can_plot())))

    def _tables(self, runs: Sequence[Run]) -> list[bytes]:
        """Runs share a table if they were given the same parameters, which are its columns."""
        groups: dict[frozenset[str], list[Run]] = {}
        for run in runs:
            groups.setdefault(frozenset(run.point.parameters), []).append(run)
        return [sweep_files.table_bytes(each, mean=self._live.mean) for each in groups.values()]

    def parting(self) -> str:
        """Save any points that have not been exported, once: to `--out`, or else as an autosave."""
        with self._writing:
            if self._parting is None:
                self._parting = self._rescued()
            return self._parting

    def _rescued(self) -> str:
        sweep = self._live.sweep
        runs, earlier = sweep.runs, sweep.earlier_runs
        if all(run.failure or run.point.key in self._exported for run in (*runs, *earlier)):
            return ""
        if self._has_own_folder:
            with suppress(Exception):  # The autosave may yet succeed.
                return self.export()
        try:
            saved = [sweep_files.autosave(sweep.stem, x) for x in self._tables(runs + earlier)]
        except FileError as error:
            return f"The sweep's table was not saved: {error}."
        return f"{words.unfinished(sweep, runs)} {_told(saved, len(earlier))}".lstrip()


def _told(saved: Sequence[Sequence[Path]], earlier: int) -> str:
    told = f"{sweep_files.told(saved[0])}."
    if others := ", ".join(named(paths[0]) for paths in saved[1:]):
        return f"{told} Earlier runs with other columns are in {others}."
    return told + f" It includes {earlier} earlier run{'s' * (earlier > 1)}." * bool(earlier)
