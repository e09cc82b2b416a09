"""A pool of workers as the engine of one run. A thread does all the waiting for them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, closing
from functools import partial
from queue import SimpleQueue
from typing import Any

from ...experiments.base import Experiment
from ...experiments.from_file import FileExperiment
from ...experiments.tasks import EngineError, EngineMaker, Task
from ...own.mistakes import one_line
from ...parameters import Integer, ParameterError
from .cluster import cluster
from .local import MAX_DEATHS, Pool, polite_jobs, processes

JOBS = Integer("jobs", None, "The number of local processes.", low=1, high=1024, unset="auto")
CLOSING_SECONDS = 1
"""Workers stop well within this time. A scheduler that does not answer is not waited for."""

Order = list[tuple[Task, Future[Any]]]


def engine_maker(
    experiment: type[Experiment], jobs: object, scheduler: str | None
) -> EngineMaker | None:
    """Check the user's choice of workers. None stands for this process alone."""
    if jobs is None and scheduler is None:
        return None
    if not experiment.takes_engine:
        name = "a file" if experiment is FileExperiment else experiment.name
        raise ParameterError(
            f"{'scheduler' if jobs is None else 'jobs'} is only for transition and for sweeps, "
            f"since one run of {name} cannot be shared among workers"
        )
    count = JOBS.parse(jobs) or polite_jobs()
    if scheduler is not None:
        return lambda tell: Background(partial(cluster, scheduler, tell))
    return (lambda _: Background(partial(processes, count, MAX_DEATHS))) if count > 1 else None


class Background:
    """The pool is opened for the first tasks, and again for the next ones after it has failed."""

    def __init__(self, open_pool: Callable[[], AbstractContextManager[Pool]]) -> None:
        self._open_pool = open_pool
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def start(self, tasks: Sequence[Task]) -> list[Future[Any]]:
        order: Order = [(task, Future()) for task in tasks]
        self._orders.put(order)
        return [future for _, future in order]

    def close(self) -> None:
        self._orders.put(None)
        self._thread.join(CLOSING_SECONDS)

    def _serve(self) -> None:
        while (order := self._orders.get()) is not None:
            try:
                with self._open_pool() as pool:
                    while order is not None:
                        self._carry_out(order, pool)
                        order = self._orders.get()
            except Exception as error:
                for _, future in order or ():
                    if not future.done():
                        future.set_exception(EngineError(one_line(str(error) or repr(error), 1000)))
            if order is None:
                return

    def _carry_out(self, order: Order, pool: Pool) -> None:
        futures = {id(task): future for task, future in order}
        tasks = [task for task, _ in reversed(order)]  # A pool begins at the end.
        with closing(pool(tasks, self._orders.empty)) as outcomes:
            for task, outcome in outcomes:
                if isinstance(outcome, str):
                    raise EngineError(f"a worker's task failed: {outcome}")
                futures[id(task)].set_result(outcome)
