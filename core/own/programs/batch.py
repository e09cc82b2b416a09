"""Makes a batch of moves where the program runs, and finds the line of any mistake."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..compiler import Blueprint, Calls, Engine, Entry
from ..mistakes import CodeError
from ..running.script import Script, plain
from .moves import ImpossibleState, Moves, NumberedMoves

Made = TypeVar("Made", bound=Moves)


@contextmanager
def _drawing_from(random: np.ndarray) -> Iterator[np.random.Generator]:
    bits = np.random.SFC64(0)
    held = {"has_uint32": int(random[4] > 0), "uinteger": int(random[5]) % 2**32}
    bits.state = {**bits.state, "state": {"state": random[:4]}, **held}  # pyright: ignore
    yield np.random.Generator(bits)
    state: Any = bits.state
    # numpy keeps a half that it has used. That is dropped, since compiled code need not keep it.
    random[:4], random[4] = state["state"]["state"], state["has_uint32"]
    random[5] = state["uinteger"] * state["has_uint32"]


def entry_for(script: Script, name: str, count: int, keywords: Any, *handlers: Any) -> Entry:
    """The compiled loop gives the function's first `count` arguments, and then a tuple with the
    values of these keywords."""
    function, names = getattr(script.holder, name), []
    with suppress(TypeError, ValueError):
        names = list(inspect.signature(plain(function)).parameters)[:count]
    arguments = {each: f"given[{place}]" for place, each in enumerate(names)}
    arguments |= {each: f"given[{count}][{place}]" for place, each in enumerate(keywords)}
    return Entry(function, arguments, *handlers)


class Batch(Calls):
    """Some moves, as the compiler's engine takes them."""

    def __init__(self, script: Script, moves: Any, rng: np.random.Generator) -> None:
        self._script, self._moves, self.rng = script, moves, rng
        function = script.function("step")
        self._keywords = function.keywords | moves.terms_given(script)
        function, pulse = partial(function, **self._keywords), script.pulse

        def step(*arguments: Any) -> Any:
            pulse()
            return function(*arguments)

        self._step: Callable[..., Any] = step
        self.latest = (0, 0)
        """The calls that plain Python was last given. Any mistake is made in one of them."""
        moves.make_room()

    def make(self, last: int) -> None:
        if self._moves.may_compile and isinstance(self._moves, NumberedMoves):
            (engine := Engine.of(self._script)).make(self, 0, last)
            self._moves.is_compiled, self._moves.warning = engine.is_compiled, engine.warning
        elif last:
            self.plain(0, last)

    def plain(self, first: int, last: int) -> None:
        self.latest, moves = (first, last), self._moves
        if isinstance(moves, NumberedMoves):
            moves.make_calls(self._step, self.rng, range(first, last))
        else:
            moves.make(self._step, self.rng, self._script)
        moves.inspect()

    def blueprint(self) -> Blueprint:
        from .loops import LOOPS

        build, take = LOOPS[type(self._moves)]
        count = len(self._script.kind.functions["step"])
        entry = entry_for(self._script, "step", count, self._keywords, take)
        return Blueprint(build, (entry,), logs_writes=True)

    def arguments(self) -> tuple[Any, ...]:
        return self._moves.arguments(), self._moves.tally, self.rng, (*self._keywords.values(),)

    def changing(self) -> list[np.ndarray]:
        return [self._moves.tally, *self._moves.changing()]

    def written(self) -> list[np.ndarray]:
        return self._moves.written()

    def trial(self, count: int) -> Batch:
        return Batch(self._script, self._moves.shortened(count), self.rng)


def made(script: Script, wanted: Made) -> Made:
    """Make the moves on a copy of `wanted`, and return that copy."""
    moves = copy.deepcopy(wanted)
    with _drawing_from(moves.random) as rng:
        batch = Batch(script, moves, rng)
        try:
            batch.make(moves.calls)
        except CodeError:
            raise
        except (Exception, SystemExit) as error:
            # A spin of 7 may lead to an error on another line, and is the better thing to report.
            is_impossible = isinstance(error, ImpossibleState)
            if not (violation := str(error) if is_impossible else moves.violation()):
                mistake = script.mistake_of(error, "step")
                sentence = mistake.sentence + moves.advice(error)
                raise script.mistake(mistake.line, sentence) from error
            line = _culprit(script, copy.deepcopy(wanted), *batch.latest)
            raise script.mistake(line or "step", violation) from None
    return moves


def _culprit(script: Script, moves: Moves, first: int, last: int) -> int | None:
    """Make the moves again, and trace the calls from `first` to `last`."""
    with _drawing_from(moves.random) as rng:
        batch = Batch(script, moves, rng)
        with suppress(Exception, SystemExit):  # The program's globals have moved on.
            batch.make(first)
        return script.culprit(lambda: batch.plain(first, last), moves.violation)
