"""The public way to run an experiment."""

from __future__ import annotations

import os
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from .experiments import BY_NAME
from .experiments.base import Experiment
from .experiments.chunks import ChunkSize, run_to_end
from .experiments.registry import find_named
from .experiments.tasks import EngineError
from .own.declaring import own_code
from .parameters import Integer, ParameterError
from .process.signals import signals_held
from .results import Result
from .storage import checkpoint

EXPERIMENTS = tuple(BY_NAME)
"""The names of the built-in experiments."""
Named = str | os.PathLike[str]
"""An experiment's name, an example's name, or the path of a Python file."""
_MOVES = Integer("moves", None, "The number of moves by which to advance.", low=0, high=10**18)


def _named(experiment: Any, parameters: dict[str, Any]) -> tuple[type[Experiment], dict[str, Any]]:
    chosen, named = find_named(experiment)
    if named.keys() & parameters.keys():
        raise ParameterError("program cannot be given, since the file is the experiment")
    return chosen, named | parameters


def run(
    experiment: Named,
    /,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **parameters: Any,
) -> Result:
    """Run an experiment to its end. Parameters are named as its flags are, with _ for -.

    The experiment may also be an example, or a file that defines `start`, `step` and `measure`.

    `model`, `rule`, `potential` and `program` also take the path of a Python file, or any object
    with the attributes that such a file has. `graph` takes the path of an edge list, rows (i, j) or
    (i, j, J), or a NetworkX graph. `start` also takes a path, an array or a `configuration()`.

    `transition` can share its work among `jobs` local processes, or the workers of the Dask
    `scheduler` at an address. If they are lost, it warns and goes on alone, to the same result.

    >>> result = run("metropolis", size=4, temperature=2.0, sweeps=20_000, seed=1)
    >>> round(result.results["energy"].exact, 3)
    -1.755
    """
    chosen, parameters = _named(experiment, parameters)
    running = chosen.for_batch(chosen.opened(parameters))
    if jobs is not None or scheduler is not None:
        _run_on_workers(running, jobs, scheduler)
    run_to_end(running)
    return running.result()


def _run_on_workers(running: Experiment, jobs: int | None, scheduler: str | None) -> None:
    from .studies.engines.background import engine_maker  # It would slow every other start.

    if make_engine := engine_maker(type(running), jobs, scheduler):
        try:
            with closing(make_engine(warnings.warn)) as running.engine:
                run_to_end(running)
        except EngineError as error:
            if not running.moves:
                raise
            warnings.warn(f"{error}; the run goes on in this process", stacklevel=3)
        running.engine = None


def sweep(
    experiment: Named,
    /,
    *,
    seeds: int = 1,
    mean: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    series: str | os.PathLike[str] | bool | None = None,
    **parameters: Any,
) -> dict[str, np.ndarray]:
    """Make a run for every combination of the parameters. A list, a range or an array is an axis.

    It returns the columns that `statmech sweep` prints, with NaN for an empty cell, ready for
    `pandas.DataFrame`. The other keywords are that command's flags. A point that fails has its
    reason in the column `failure`. `series=True` returns the time series instead, averaged over the
    seeds, and a path writes them to that file.

    >>> table = sweep("metropolis", size=4, temperature=[2.0, 3.0], sweeps=1000, seed=1)
    >>> table["temperature"], table["energy_exact"].round(3)
    (array([2., 3.]), array([-1.755, -1.017]))
    """
    from .studies.engines import local  # These would slow every other start.
    from .studies.sweeps import grid, plan, table
    from .studies.sweeps.series import ensembles, series_columns
    from .studies.sweeps.series_file import SeriesFile

    chosen, parameters = _named(experiment, parameters)
    count = grid.JOBS.parse(jobs) or local.polite_jobs()
    planned = plan.Sweep(chosen.name, grid.opened_axes(chosen, parameters), seeds)
    folder, planned.with_series = None if out is None else Path(out), bool(series)
    file = SeriesFile(Path(series), planned.stem, folder) if series and series is not True else None
    planned.begin(folder)
    with closing(planned.run(count if count > 1 else None, scheduler, warnings.warn)) as runs:
        for _ in runs:
            pass
    if planned.unsaved:
        warnings.warn(str(planned.unsaved[0]), stacklevel=2)
    if series is True:
        for failure in dict.fromkeys(run.failure for run in planned.runs if run.failure):
            warnings.warn(f"a run failed, and has no series: {failure}", stacklevel=2)
        return series_columns(ensembles(planned.runs))
    if file and (found := ensembles(planned.runs)):
        file.write(found)
    return table.columns(table.over_seeds(planned.runs) if mean else planned.runs, averaged=mean)


class Simulation:
    """An experiment that its caller advances. It ends only if given a budget or a goal.

    It takes the parameters that `run` takes.

    >>> magnet = Simulation("metropolis", size=8, seed=1)
    >>> magnet.advance(100 * 8**2)
    >>> magnet.moves, magnet.finished
    (6400, False)
    """

    def __init__(self, experiment: Named, /, **parameters: Any) -> None:
        chosen, parameters = _named(experiment, parameters)
        self._experiment = chosen(chosen.opened(parameters))

    @classmethod
    def load(cls, path: str | os.PathLike[str], **code: Any) -> Simulation:
        """Go on from a checkpoint. One that was made by a program needs `program=` again.

        >>> Simulation("urn", seed=1).save("urn.ckpt")
        >>> Simulation.load("urn.ckpt").moves
        0
        """
        simulation = cls.__new__(cls)
        simulation._experiment = checkpoint.Checkpoint.read(Path(path)).with_code(code).restore()
        return simulation

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint, in place of any file of that name.

        >>> Simulation("urn", seed=1).save("urn.ckpt")
        """
        checkpoint.save(self._experiment, Path(path))

    @property
    def moves(self) -> int:
        """The moves made so far. A sweep is as many as there are sites or particles."""
        return self._experiment.moves

    @property
    def finished(self) -> bool:
        """Whether the run has used its budget, reached its goal or blown up."""
        return self._experiment.finished

    def advance(self, moves: int) -> None:
        """Make this many more moves, or stop at the end of the run.

        >>> bags = Simulation("urn", moves=500)
        >>> bags.advance(1000)
        >>> bags.moves
        500
        """
        target, chunk = self.moves + _MOVES.parse(moves), ChunkSize(seconds=0.1)
        self._experiment.unseen_until = target
        while self.moves < target and not self.finished:
            with signals_held():  # A caller who catches Ctrl-C can then save, or go on.
                chunk.advance(self._experiment, target - self.moves)

    def change(self, name: str, value: Any) -> None:
        """Set a live parameter of the running simulation.

        >>> magnet = Simulation("metropolis")
        >>> magnet.change("temperature", 1.5)
        """
        code = own_code(self._experiment.parameters)
        self._experiment.change(name, self._experiment.opened(code | {name: value})[name])

    def configuration(self) -> dict[str, np.ndarray]:
        """The system as it is now, in arrays that are the caller's own.

        A lattice has `spins`, in its shape. Particles have `positions` and `velocities`, with a row
        for each, and `box`; in Monte Carlo they have no velocities.

        >>> Simulation("metropolis", size=2).configuration()["spins"].tolist()
        [[1, 1], [1, 1]]
        """
        return self._experiment.configuration()

    def result(self) -> Result:
        """The estimates so far.

        >>> Simulation("urn", balls=100).result().results["mean_left"].exact
        50.0
        """
        return self._experiment.result()
