"""Running tasks, such as the points of a sweep, in local processes."""

from __future__ import annotations

import os
import pickle
import signal
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, NoReturn

from ...experiments.registry import is_installed
from ...experiments.tasks import Task
from ...own.declaring import own_code
from ...own.mistakes import one_line
from ...parameters import ParameterError
from ...process.children import Child, pipes_to_parent
from ...process.cores import usable_cores
from ...process.signals import signals_held
from ..point import Point

MAX_DEFAULT_JOBS = 8
MAX_DEATHS = 3
POLL_SECONDS = 0.2
"""On Windows, Ctrl-C is heard only when a wait ends."""
DIED = "its process died; the machine may have run out of memory"

Outcomes = Generator[tuple[Any, Any], None, None]
"""Tasks with their outcomes, in the order of finishing. Closing the generator stops the work."""
Pool = Callable[[Sequence[Task], Callable[[], bool]], Outcomes]
"""Workers that last from call to call. They run the tasks for as long as these are wanted, and
begin at the end, since a sweep's last points are usually its slowest."""


def polite_jobs() -> int:
    """Half the cores that this process may use: others may need the server too."""
    return max(1, min(usable_cores() // 2, MAX_DEFAULT_JOBS))


def can_travel(point: Point) -> bool:
    """Whether another process can run the point. It has no access to this one's objects."""
    programs = (x for x in own_code(point.parameters).values() if x.is_program or x.measures)
    return is_installed(point.experiment) and all(own.source for own in programs)


def in_this_process(
    tasks: Sequence[Task], is_wanted: Callable[[], bool] = lambda: True
) -> Outcomes:
    for task in tasks:
        try:
            outcome = task.run(is_wanted)
        except ParameterError as error:
            outcome = str(error)
        if not is_wanted():
            return
        yield task, outcome


def outcome_of(pickled: bytes, is_wanted: Callable[[], bool] = lambda: True) -> Any:
    """Run a task that another process has sent."""
    try:
        return pickle.loads(pickled).run(is_wanted)
    except ParameterError as error:
        return str(error)
    except MemoryError:
        return "there is not enough memory for a system of this size"
    except Exception as error:
        return one_line(f"{type(error).__name__}: {error}", 1000)


def main() -> NoReturn:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    (requests, replies), tasks = pipes_to_parent(), SimpleQueue[bytes]()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        outcome = outcome_of(tasks.get())
        with suppress(OSError):  # The parent has gone, as `listen` is about to find.
            pickle.dump(outcome, replies)
            replies.flush()


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """Block Ctrl-C in a process started here, which has imports to do before `main` runs."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        with signals_held():  # so that no process is left half started
            yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


@contextmanager
def processes(jobs: int, max_deaths: int) -> Iterator[Pool]:
    """A process that dies is replaced. Its task fails once `max_deaths` have died on it."""
    idle: list[Child] = []

    def free_worker() -> Child:
        while idle and idle[-1].process.poll() is not None:  # No task is to blame for this death.
            idle.pop().end()
        if not idle:
            with _ctrl_c_blocked():
                idle.append(Child(__name__))
        return idle.pop()

    def run(tasks: Sequence[Task], is_wanted: Callable[[], bool]) -> Outcomes:
        waiting, deaths = list(tasks), Counter[int]()
        finished: SimpleQueue[tuple[Child, Any]] = SimpleQueue()
        busy: dict[Child, Task] = {}

        def delegate(worker: Child, pickled: bytes) -> None:
            outcome = DIED
            with suppress(EOFError, ValueError, OSError):  # Its pipes may have been closed.
                worker.send(pickled)
                outcome = worker.receive()
            finished.put((worker, outcome))

        try:
            while (waiting or busy) and is_wanted():
                while waiting and len(busy) < jobs:
                    busy[worker := free_worker()] = task = waiting.pop()
                    order = (worker, pickle.dumps(task))
                    threading.Thread(target=delegate, args=order, daemon=True).start()
                try:
                    worker, outcome = finished.get(timeout=POLL_SECONDS)
                except Empty:
                    continue
                task = busy.pop(worker)
                if outcome is DIED:
                    worker.end()
                    deaths[id(task)] += 1
                    if deaths[id(task)] < max_deaths:
                        waiting.append(task)
                        continue
                else:
                    idle.append(worker)
                yield task, outcome
        finally:
            for worker in busy:
                worker.end()

    try:
        yield run
    finally:
        for worker in idle:
            worker.end()


def in_processes(
    points: Sequence[Point], jobs: int, is_wanted: Callable[[], bool] = lambda: True
) -> Outcomes:
    """Run a sweep. A process that dies fails only its own point."""
    with processes(jobs, max_deaths=1) as pool:
        yield from pool(points, is_wanted)
