"""A keyword with a default is a parameter: a flag, an entry of the panel and an axis of a sweep."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...parameters import Parameter, Real, Switch
from ..kinds import KINDS
from ..mistakes import one_line, shown
from ..running.script import Script, as_number
from .measure import has_measure

MAX_MAGNITUDE = 10**9
MAX_KEYWORDS = 20


class Keyword(NamedTuple):
    """An argument with a default in a user's function, and the line that defines it."""

    name: str
    default: bool | int | float | str
    help: str
    low: float
    high: float
    line: int | None
    live: bool = False
    is_scaled: bool = False
    """Whether the arrow keys step by about a tenth of the default, as in an experiment's file."""

    @property
    def parameter(self) -> Parameter:
        about = (self.name, self.default, self.help)
        role: dict[str, Any] = {"live": self.live, "is_keyword": True}
        if isinstance(self.default, bool | str):
            return (Switch if isinstance(self.default, bool) else Word)(*about, **role)
        limits: dict[str, Any] = {"low": self.low, "high": self.high}
        if is_whole := isinstance(self.default, int):
            step = max(1, round_step(self.default / 10)) if self.is_scaled and self.default else 1
        elif self.is_scaled:
            step = round_step((self.default or min(1, self.high - self.low) or 1) / 10)
        else:
            step = 10.0 ** math.floor(math.log10(abs(self.default or 1) / 2))
        kind = Number if is_whole else Amount
        return kind(*about, **limits, **role, step=step, is_scaled=self.is_scaled)


def round_step(size: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is no larger than this size."""
    digits, _, power = f"{abs(size):e}".partition("e")
    return float(f"{max(each for each in (1, 2, 5) if each <= float(digits))}e{power}")


@dataclass(frozen=True, kw_only=True)
class Amount(Real):
    """A keyword whose default is a number."""

    is_scaled: bool = False

    @property
    def has_limits(self) -> bool:
        return (self.low, self.high) != (-MAX_MAGNITUDE, MAX_MAGNITUDE)

    def _moved(self, value: float, direction: int) -> float:
        """Without limits, ever finer steps keep a scaled value on its default's side of zero."""
        moved = super()._moved(value, direction)
        if not self.is_scaled:
            return moved
        if self.step < 1e-9:  # The usual steps are rounded to 12 decimals.
            moved = float(f"{(round(value / self.step) + direction) * self.step:.12g}")
        is_near_zero = abs(value) < self.step or moved * value <= 0
        if self.has_limits or value * self.default <= 0 or not is_near_zero:
            return moved
        is_outward = direction * value > 0
        size = round_step(2.5 * round_step(value) if is_outward else 0.999 * value)
        is_least = size < (1 if isinstance(value, int) else 1e-6 * self.step)
        return value if is_least else math.copysign(size, value)


@dataclass(frozen=True, kw_only=True)
class Number(Amount):
    """A keyword whose default is whole. `q=3` must stay an int, but `J=1` may well become 0.5."""

    def _convert(self, value: Any) -> float:
        number = super()._convert(value)
        return int(number) if number.is_integer() else number


@dataclass(frozen=True)
class Word(Parameter):
    """A keyword whose default is a text. Its case is kept."""

    def parse(self, value: object) -> str:
        return one_line(str(value))

    @property
    def _range(self) -> str:
        return "any text"

    def _convert(self, value: Any) -> str:
        return str(value)


def read_keywords(script: Script) -> tuple[Keyword, ...]:
    """Check that the code defines all that its kind requires, and return its keywords."""
    for name in script.kind.required:
        if not script.defines(name):
            arguments = script.kind.functions[name]
            wanted = f"a function {name}({', '.join(arguments)})" if arguments else name
            raise script.mistake(None, f"it must define {wanted}")
    found: dict[str, Keyword] = {}
    for function in filter(script.defines, script.kind.functions):
        if function == "states" and not callable(script.holder.states):
            continue
        if function == "measure" and script.kind.flag == "model" and not has_measure(script):
            continue
        for name, default in script.keywords_of(function).items():
            if name == "field" and script.kind is KINDS["metropolis"]:  # It is given --field.
                continue
            default = default.item() if isinstance(default, np.generic) else default
            if name.startswith("_") or type(default) not in (bool, int, float, str):
                continue
            keyword = _described(script, function, name, default)
            first = found.setdefault(name.lower(), keyword)
            if first.name != name:
                sentence = f"the keywords {first.name} and {name} must differ in more than case"
                raise script.mistake(function, sentence)
            if first.default != default:
                sentence = f"{name} is {shown(default)} here, but {shown(first.default)} elsewhere"
                raise script.mistake(function, sentence)
    if len(found) > MAX_KEYWORDS:
        raise script.mistake(None, f"it has {len(found)} keywords; the most is {MAX_KEYWORDS}")
    return tuple(found.values())


def _described(script: Script, function: str, name: str, default: Any) -> Keyword:
    usual = (f"The keyword {name} of {function}() in {script.name}.", -MAX_MAGNITUDE, MAX_MAGNITUDE)
    described = getattr(script.holder, "parameters", None)
    entry = described.get(name, usual) if isinstance(described, dict) else usual
    match (entry, *usual[1:]) if isinstance(entry, str) else entry:
        case (str(help), low, high) if -math.inf < as_number(low) <= as_number(high) < math.inf:
            pass
        case _:
            sentence = f"parameters[{name!r}] must be (its help, its lowest value, its highest)"
            raise script.mistake("parameters", sentence)
    if not isinstance(default, bool | str) and not low <= default <= high:
        sentence = f"{name} must be a number from {low:g} to {high:g}, not {shown(default)}"
        raise script.mistake(function, sentence)
    default = one_line(default) if isinstance(default, str) else default
    line, is_scaled = script.line_of(function), script.kind is KINDS["experiment"]
    is_live = script.kind.is_variadic and function != "start"
    return Keyword(name, default, one_line(help), float(low), float(high), line, is_live, is_scaled)
