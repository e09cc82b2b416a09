"""What a run reports."""

from __future__ import annotations

import html
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from .notation import MISSING, aligned, short

JSON_FORMAT = 1
MAX_FIGURES = 5
SURPRISING_DEVIATION = 5
"""An estimate this many error bars from the exact value gets a warning."""
_OF_A_VERDICT = ("verdict", "evidence", "universality_classes")

Table = dict[str, np.ndarray]


class Trace(dict[str, np.ndarray]):
    """A table of the latest samples. `whole` has the same columns for the whole run, thinned.

    A screen shows the latest samples, and an export the whole run.
    """

    whole: Table


def over_whole_run(value: Any) -> Any:
    """Return a snapshot, or a part of one, in which each trace covers the whole run."""
    if isinstance(value, Trace):
        return value.whole
    if type(value) is tuple:
        return tuple(map(over_whole_run, value))
    if is_dataclass(value) and not isinstance(value, type):
        parts = {each.name: getattr(value, each.name) for each in fields(value)}
        held = {name: part for name, part in parts.items() if isinstance(part, Trace | tuple)}
        return replace(value, **{name: over_whole_run(part) for name, part in held.items()})
    return value


@dataclass(frozen=True)
class Estimate:
    """A measured value, its standard error and the exact value; each is None if there is none.

    >>> Estimate(-1.42, 0.01).error
    0.01
    """

    value: float | None
    error: float | None = None
    exact: float | None = None

    @classmethod
    def of(cls, value: float, error: float = math.nan, exact: float | None = None) -> Estimate:
        """Build an estimate in which NaN or infinity becomes None."""
        number, bar = (float(each) if math.isfinite(each) else None for each in (value, error))
        return cls(number, bar, exact)


def _to_figures(value: float | None, figures: int) -> str:
    """Round to significant figures. Keep trailing zeros, and write 1230 rather than 1.23e3."""
    if not value or figures == MAX_FIGURES or not 1e-4 <= abs(value) < 1e5:
        return short(value, figures)
    rounded = float(f"{value:.{figures}g}")
    return f"{rounded:.{max(0, figures - 1 - math.floor(math.log10(abs(rounded))))}f}"


def _figures_known(estimate: Estimate, unchecked: int) -> int:
    """Choose how many figures to show without an error bar, by the distance to any exact value."""
    value, exact = estimate.value, estimate.exact
    if estimate.error == 0 or not value or value == exact or float(value).is_integer():
        return MAX_FIGURES
    if exact is None:
        return unchecked
    first, first_wrong = (math.floor(math.log10(abs(each))) for each in (value, value - exact))
    return min(max(2, first - first_wrong + 1), MAX_FIGURES)


def estimate_cells(estimate: Estimate, unchecked: int = 3) -> tuple[str, str, str]:
    """Value, error and exact value, all to the place of the error's second figure.

    A value with neither an error bar nor an exact value gets `unchecked` figures.
    """
    value, error, exact = estimate.value, estimate.error, estimate.exact
    if value is None or not error:
        return _to_figures(value, _figures_known(estimate, unchecked)), "", short(exact, 5)
    places = 1 - math.floor(math.log10(error))
    if not 0 <= places <= (10 if abs(value) >= 0.01 else 7):
        digits = min(8, max(2, places + 1 + math.floor(math.log10(abs(value) or error))))
        return short(value, digits), short(error, 2), short(exact, digits)
    exact_text = MISSING if exact is None else f"{exact:z.{places}f}"
    return f"{value:z.{places}f}", f"{error:.{places}f}", exact_text


def estimate_rows(result: Result) -> list[tuple[str, ...]]:
    """Return the rows of a table of the estimates, with a heading as the first."""
    cells = (
        (name + " (latest)" * (name in result.drifting), *estimate_cells(each))
        for name, each in result.results.items()
    )
    heading = ("", "estimate", "error", "exact")
    return [heading, *(tuple(x or MISSING for x in row) for row in cells)]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The outcome of a run. Tables are columns of numpy arrays, with NaN for a missing entry.

    It prints as a short table, in a notebook too.

    >>> from statmech.core import run
    >>> result = run("wang-landau", dim=1, size=6, seed=1)
    >>> result.tables["density_of_states"]["g"].round().tolist()
    [2.0, 30.0, 30.0, 2.0]
    """

    experiment: str
    parameters: dict[str, Any]
    seed: int
    moves: int
    seconds: float
    warnings: list[str]
    results: dict[str, Estimate]
    tables: dict[str, Table]
    files: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each parameter that is the user's own code, its `name` and `sha256`."""
    drifting: list[str] = field(default_factory=list)
    """The results of a file that keep growing or drifting. Each is a latest value, not a mean."""
    verdict: str = ""
    evidence: list[str] = field(default_factory=list)
    universality_classes: list[str] = field(default_factory=list)
    """Only `transition` has these three: the kind of transition, the sentences that support it, and
    the named classes that its exponents fit."""

    def to_json(self) -> str:
        """The object that `statmech run --json` prints.

        >>> from statmech.core import run
        >>> json.loads(run("urn", moves=100).to_json())["moves"]
        100
        """
        absent = [key for key in ("files", "drifting") if not getattr(self, key)]
        absent += _OF_A_VERDICT * (not self.verdict)
        shown = {key: each for key, each in asdict(self).items() if key not in absent}
        return json.dumps({"format": JSON_FORMAT, **_plain(shown)}, allow_nan=False)

    @property
    def _heading(self) -> str:
        names = (each["name"] for each in self.files.values())
        code = "".join(f" with {name}" for name in names if name != self.experiment)
        moves = "1 move" if self.moves == 1 else f"{self.moves:,} moves"
        return f"{self.experiment}{code}: {moves}, seed {self.seed}"

    @property
    def conclusion(self) -> list[str]:
        """The verdict, if there is one, and its evidence."""
        classes = " or ".join(self.universality_classes) or "none that statmech knows"
        fitting = [f"universality class: {classes}"] * (self.verdict == "continuous")
        return [f"verdict: {self.verdict}", *self.evidence, *fitting] if self.verdict else []

    @property
    def _footnotes(self) -> list[str]:
        tables = [f"tables: {', '.join(self.tables)}"] if self.tables else []
        return self.conclusion + tables + [f"warning: {each}" for each in self.warnings]

    def __repr__(self) -> str:
        table = aligned(estimate_rows(self), labelled=True).replace(MISSING, "-")
        return "\n".join([self._heading, table, *self._footnotes])

    def _repr_html_(self) -> str:
        def tags(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        head, *rows = estimate_rows(self)
        body = "".join(f"<tr>{tags('th', row[:1])}{tags('td', row[1:])}</tr>" for row in rows)
        table = f"{tags('caption', [self._heading])}<tr>{tags('th', head)}</tr>{body}"
        return f"<table>{table}</table>{tags('p', self._footnotes)}"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def beside_exact(
    estimates: Mapping[str, Estimate], exact: Mapping[str, float]
) -> dict[str, Estimate]:
    return {
        name: replace(each, exact=exact.get(name, each.exact)) for name, each in estimates.items()
    }


def disagreements(estimates: Mapping[str, Estimate]) -> list[str]:
    """A warning if an error bar is plainly too small to reach the exact value."""
    far = [
        name.replace("_", " ")
        for name, estimate in estimates.items()
        if estimate.value is not None
        and estimate.exact is not None
        and estimate.error
        and abs(estimate.value - estimate.exact) > SURPRISING_DEVIATION * estimate.error
    ]
    if not far:
        return []
    return [f"Far from exact: {', '.join(far)}. The run may not be in equilibrium."]
