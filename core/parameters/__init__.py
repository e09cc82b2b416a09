"""How an experiment declares a parameter.

Flags, the parameter panel, validation and the reference page all come from these declarations.
"""

from __future__ import annotations

import difflib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal, InvalidOperation
from numbers import Integral
from typing import Any

from ..notation import tidy_exponent
from . import numerals

Values = Mapping[str, Any]


class ParameterError(ValueError):
    """A value that an experiment cannot take. The message is one line and names the cause."""


class AmbiguousNumber(ParameterError):
    """A number that can be read in two ways. The message names both."""


def quoted(value: object) -> str:
    """A user's value, short and free of control characters, for an error message."""
    try:
        text = repr(str(value))
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a number that long"
    return text if len(text) <= 32 else f"{text[:28]}...'"


def suggestion(word: str, known: Iterable[str], keywords: Sequence[str] = ()) -> str:
    """Return the end of a message about an unknown word: the nearest known word, or all of them.
    The `keywords` of a user's file are always listed, and replace a far-fetched guess."""

    def bare(text: str) -> str:
        return numerals.plain(text).lstrip("-").replace("_", "-")

    by_bare, word = {bare(each): each for each in known}, bare(word)
    begun = [each for each in by_bare if word and each.startswith(word)]
    close = difflib.get_close_matches(word, by_bare, n=1, cutoff=0.75 if keywords else 0.6)
    nearest = [by_bare[each] for each in ([word] if word in by_bare else begun or close)]
    guess = f"did you mean {' or '.join(nearest)}?"
    if keywords and not set(nearest) & set(keywords):
        return f"your file has {', '.join(keywords)}" + f"; {guess}" * bool(nearest)
    if nearest:
        return guess
    return f"choose from {', '.join(by_bare.values())}"


@dataclass(frozen=True)
class Parameter(ABC):
    """One setting of an experiment. A subclass says which values it takes, and their spelling."""

    name: str
    default: Any
    help: str
    """One sentence that stands alone in 78 characters. The screen shows it without the name."""
    _: KW_ONLY
    details: str = ""
    """Further sentences, for the places that have more room than one row."""
    live: bool = False
    """Whether a change applies to the running simulation; any other change restarts it."""
    unset: str | None = None
    """The word that stands for None, if the parameter may be left without a value."""
    only_if: tuple[Any, ...] = ()
    """Another parameter's name, then the values of it for which this one has any effect."""
    former_default: Any = None
    """The fixed default of an earlier release, for a parameter whose default is now auto."""
    strict: bool = False
    """Whether a value that would have no effect is refused, rather than ignored."""
    moot: Callable[[Values], str] | None = None
    """Names any other setting that leaves this one without a meaning, as a graph does a size."""
    implies: Callable[[Values], Values] | None = None
    """Gives the values of other parameters that follow from this one's."""
    yields: bool = False
    """Whether a user's keyword of this name takes its place. That holds for every parameter added
    since release 0.2, when such a keyword was free. Read its value with `in_force`."""
    is_keyword: bool = False
    """Whether it is a keyword of a user's file."""

    def applies(self, values: Values) -> bool:
        is_met = not self.only_if or values[self.only_if[0]] in self.only_if[1:]
        return is_met and not (self.moot and self.moot(values))

    def in_force(self, values: Values) -> Any:
        """Its value, or its default if it is not declared or has yielded to a user's keyword."""
        keywords = (name for each in values.values() for name in getattr(each, "defaults", ()))
        has_yielded = self.yields and any(name.lower() == self.name for name in keywords)
        return self.default if has_yielded else values.get(self.name, self.default)

    @property
    def _condition_words(self) -> list[str]:
        return [{True: "on", False: "off"}.get(each, str(each)) for each in self.only_if]

    @property
    def condition(self) -> str:
        name, *values = self._condition_words
        return f"{name} {' or '.join(values)}"

    @property
    def explanation(self) -> str:
        sentences = [self.help, self.details]
        if self.only_if:
            name, *others, last = self._condition_words
            values = f"{', '.join(others)} or {last}" if others else last
            sentences.append(f"It applies only when {name} is {values}.")
        return " ".join(filter(None, sentences))

    @property
    def label(self) -> str:
        return self.name.replace("_", "-")

    @property
    def accepts(self) -> str:
        return self._range + (f", or {self.unset}" if self.unset else "")

    def parse(self, value: object) -> Any:
        """Turn a typed or passed value into a valid one, or raise ParameterError."""
        word = numerals.plain(value) if isinstance(value, str) else value
        if self.unset and (word is None or (isinstance(word, str) and word == self.unset)):
            return None
        try:
            return self._convert(word)
        except ParameterError:
            raise
        except (ValueError, TypeError, OverflowError, InvalidOperation):
            message = f"{self.label} must be {self.accepts}, not {quoted(value)}"
            raise ParameterError(message + self._advice(word)) from None

    def _advice(self, refused: object) -> str:
        return ""

    def parse_typed(self, text: str) -> Any:
        """Like `parse`, for a field that holds one value, so that a comma cannot mean a list."""
        return self.parse(text)

    def show(self, value: Any) -> str:
        return str(self.unset) if value is None else self._format(value)

    def brief(self, value: Any) -> str:
        """Like `show`, but short enough for the panel."""
        return self.show(value)

    def _format(self, value: Any) -> str:
        return str(value)

    @property
    @abstractmethod
    def _range(self) -> str: ...

    @abstractmethod
    def _convert(self, value: Any) -> Any:
        """Raise ValueError or TypeError for a value that is not accepted."""

    def nudge(self, value: Any, direction: int) -> Any:
        """The value one press of an arrow key away; `direction` is +1 or −1."""
        return value


@dataclass(frozen=True, kw_only=True)
class Real(Parameter):
    """A number between limits."""

    low: float
    high: float
    step: float = 1
    factor: float | None = None
    """If given, the arrow keys multiply and divide by this instead of adding `step`."""
    first: float | None = None
    """Where the arrow keys start when there is no value."""
    _noun = "number"

    @property
    def _range(self) -> str:
        return f"a {self._noun} from {self._format(self.low)} to {self._format(self.high)}"

    def _format(self, value: float) -> str:
        text = f"{value:g}" if float(f"{value:g}") == value else repr(float(value))
        return tidy_exponent(text)

    def parse_typed(self, text: str) -> Any:
        word = numerals.plain(text)
        self._refuse_ambiguous(word)
        try:
            return self.parse(numerals.with_decimal_point(word))
        except ParameterError:
            return self.parse(text)  # Its error quotes what was typed.

    def _advice(self, refused: object) -> str:
        pointed = numerals.with_decimal_point(refused) if isinstance(refused, str) else None
        if pointed and pointed != refused:
            with suppress(ValueError, ArithmeticError):
                return f"; write {self._format(self._convert(pointed))} if that is what you mean"
        return ""

    def _refuse_ambiguous(self, value: Any) -> None:
        """Refuse a number such as 1,500, whose separator may mark decimals or thousands."""
        text = value.text if isinstance(value, numerals.Written) else value
        readings = numerals.two_readings(text) if isinstance(text, str) else None
        if readings and self._could_be_either(text, *readings):
            raise AmbiguousNumber(
                f"{self.label} {quoted(text)} could be {readings[0]} or {readings[1]}; "
                "write the one you mean"
            )

    def _could_be_either(self, text: str, small: str, large: str) -> bool:
        return "," in text and all(self.low <= float(each) <= self.high for each in (small, large))

    def _convert(self, value: Any) -> Any:
        self._refuse_ambiguous(value)
        if isinstance(value, bool) or not self.low <= float(value) <= self.high:
            raise ValueError
        return float(value) + 0.0  # −0.0 becomes 0.0

    def nudge(self, value: Any, direction: int) -> Any:
        if value is None:
            return self._convert(self.low if self.first is None else self.first)
        return self._convert(min(max(self._moved(value, direction), self.low), self.high))

    def _moved(self, value: float, direction: int) -> float:
        if self.factor:
            return float(f"{value * self.factor**direction:.12g}")
        # Land on multiples of the step, so that a typed 2.269 is followed by 2.3.
        steps = round(value / self.step, 9)
        steps = math.floor(steps) + 1 if direction > 0 else math.ceil(steps) - 1
        return round(steps * self.step, 12)


@dataclass(frozen=True, kw_only=True)
class Integer(Real):
    """A whole number between limits."""

    _noun = "whole number"

    def _format(self, value: float) -> str:
        digits = str(int(value))
        return f"1e{len(digits) - 1}" if digits.rstrip("0") == "1" and value >= 1e6 else digits

    def parse_typed(self, text: str) -> Any:
        return self.parse(text)

    def _could_be_either(self, text: str, small: str, large: str) -> bool:
        return self.low <= int(large) <= self.high

    def _convert(self, value: Any) -> int:
        self._refuse_ambiguous(value)
        if isinstance(value, bool):
            raise TypeError
        number = int(value) if isinstance(value, Integral) else Decimal(str(value))
        if not self.low <= number <= self.high or number != int(number):
            raise ValueError
        return int(number)

    def _moved(self, value: float, direction: int) -> float:
        if self.factor or self.step != 1:
            return round(super()._moved(value, direction))
        return value + direction


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    """One of a few words."""

    options: tuple[str, ...]

    @property
    def _range(self) -> str:
        return f"{', '.join(self.options[:-1])} or {self.options[-1]}"

    def _convert(self, value: Any) -> str:
        hyphenated = [each.replace("_", "-") for each in self.options]
        return self.options[hyphenated.index(str(value).replace("_", "-"))]

    def nudge(self, value: str | None, direction: int) -> str:
        place = 0 if value is None else self.options.index(value) + direction
        return self.options[place % len(self.options)]


@dataclass(frozen=True)
class Switch(Parameter):
    """On or off."""

    @property
    def _range(self) -> str:
        return "on or off"

    def _format(self, value: bool) -> str:
        return "on" if value else "off"

    def _convert(self, value: Any) -> bool:
        words = ("off", "on", "false", "true", "no", "yes", "0", "1")
        return words.index(str(value).lower()) % 2 == 1

    def nudge(self, value: bool, direction: int) -> bool:
        return not value


@dataclass(frozen=True, kw_only=True)
class RealList(Parameter):
    """Distinct numbers in rising order, given one by one or as START:STOP:COUNT."""

    low: float
    high: float
    most: int

    @property
    def _range(self) -> str:
        limits = f"from {self.low:g} to {self.high:g}"
        return f"2 to {self.most} different numbers {limits}, as 1,2,3 or START:STOP:COUNT"

    def _format(self, value: list[float]) -> str:
        return ",".join(repr(number).removesuffix(".0") for number in value)

    def brief(self, value: Any) -> str:
        shown = self.show(value)
        return shown if len(shown) <= 8 else f"({len(value)})"

    def _convert(self, value: Any) -> list[float]:
        each = Real(self.name, None, "", low=self.low, high=self.high)
        items = expand(each, value, self.most) if isinstance(value, str) else value
        numbers = sorted({float(item) for item in items})
        is_in_range = all(self.low <= number <= self.high for number in numbers)
        if not (is_in_range and 2 <= len(numbers) <= self.most):
            raise ValueError
        return numbers


def expand(parameter: Parameter, text: str, most: int) -> list[str]:
    """The items of a list such as 1,2,3, or of an even range START:STOP:COUNT."""
    text = numerals.plain(text)
    if ":" not in text:
        if part := numerals.thousand_in_list(text):
            before, after = part.split(",")
            raise AmbiguousNumber(
                f"{parameter.label} {quoted(part)} could be {before}{after} or the list "
                f"{before},{int(after)}; write the one you mean"
            )
        return text.replace(",", " ").split()
    *ends, count = text.split(":")
    start, stop = map(parameter.parse_typed, ends)
    if not all(type(end) in (int, float) for end in (start, stop)) or not 1 <= int(count) <= most:
        raise ValueError
    return numerals.evenly_spaced(start, stop, int(count))


def parse_all(declared: Iterable[Parameter], given: Values) -> dict[str, Any]:
    """A valid value for every declared parameter: the given one, or else its default."""
    by_name = {parameter.name: parameter for parameter in declared}
    for name in given:
        if name not in by_name:
            keywords = [each.name for each in by_name.values() if each.is_keyword]
            advice = suggestion(name, by_name, keywords)
            raise ParameterError(f"unknown parameter {quoted(name)}; {advice}")
    values = {
        name: parameter.parse(given.get(name, parameter.default))
        for name, parameter in by_name.items()
    }
    for parameter in by_name.values():
        values |= parameter.implies(values) if parameter.implies else {}
    return values


def refuse_without_effect(declared: Iterable[Parameter], values: Values) -> None:
    for each in declared:
        is_strict = each.strict or each.moot
        if not is_strict or values[each.name] == each.default or each.applies(values):
            continue
        value = each.show(values[each.name])
        if each.moot and (cause := each.moot(values)):
            raise ParameterError(f"{each.label} {value} has no meaning with {cause}")
        if each.strict:
            other = values[each.only_if[0]]
            actual = f", not {other}" if isinstance(other, str) else ""
            raise ParameterError(f"{each.label} {value} needs {each.condition}{actual}")


def with_changes(
    declared: Iterable[Parameter], values: Values, changes: Values, before: Values
) -> dict[str, Any]:
    """Apply the changes. A strict parameter that they leave without effect gets its default, and
    so does one that was implied by what a changed parameter had been `before`."""
    declared = tuple(declared)
    defaults, kept = {each.name: each.default for each in declared}, dict(values)
    for each in declared:
        if each.implies and each.name in changes and each.name in before:
            kept |= {
                x: defaults[x] for x in each.implies(defaults | {each.name: before[each.name]})
            }
    changed = parse_all(declared, {**kept, **changes})
    for each in declared:
        is_refused = (each.strict and not each.applies(changed)) or (
            each.moot and each.moot(changed)
        )
        if is_refused and each.name not in changes:
            changed[each.name] = each.default
    return changed
