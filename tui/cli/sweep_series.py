"""`statmech sweep --series`: the file of averaged series, their figures, and the law of growth."""

from __future__ import annotations

import textwrap
from argparse import Namespace
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

from ...core.files import FileError, explained, named
from ...core.parameters import ParameterError, quoted, suggestion
from ...core.studies.sweeps.growth import Growth, growing_reading, growth, why_unfitted
from ...core.studies.sweeps.plan import Sweep
from ...core.studies.sweeps.series import Ensemble, ensembles, reading_names
from ...core.studies.sweeps.series_file import SeriesFile
from .. import no_exact
from ..displays.series import MAX_CURVES, series_chart
from ..displays.sweep import Choices, words
from ..displays.sweep.plot import described
from ..pictures.chart import Chart
from ..pictures.plot import as_text
from ..saving.export import can_plot, write_new
from ..style.glyphs import same_width
from ..style.numbers import estimate_cells, short
from .progress import log
from .report import WIDTH
from .sweep_summary import HEIGHT

MAX_FIGURES, ENOUGH_SEEDS = 8, 6


class SeriesReport:
    """It is made before the sweep runs, so that a bad file name is refused at once."""

    def __init__(self, stem: str, options: Namespace, choices: Choices) -> None:
        if choices.law == "line":
            raise ParameterError("--series fits a power of the time, and not a line")
        self._folder: Path | None = options.out
        self._file = SeriesFile(options.series, stem, options.out)
        self._choices = choices

    def tell(self, sweep: Sweep) -> bool:
        """Print the summary, write the files, and return whether they were written."""
        if not (found := ensembles(sweep.runs)):
            return False
        names, wanted = reading_names(found), self._choices.result
        if wanted and wanted not in names:
            log(f"There is no series {quoted(wanted)} to plot; {suggestion(wanted, names)}")
        curves = {described(each.point, sweep.axes): each for each in found}
        fitted = wanted if wanted in names else growing_reading(found)
        start = self._choices.fit_from
        tried = {k: growth(x, fitted, start) for k, x in curves.items() if fitted}
        fits = {label: fit for label, fit in tried.items() if fit}
        names.sort(key=lambda name: (name != fitted, name == "time"))
        charts = {
            name: series_chart(name, curves, fits if name == fitted else {})
            for name in names[:MAX_FIGURES]
        }
        if chart := next((each for each in charts.values() if each.has_data), None):
            legend, _, rest = as_text(chart, WIDTH, HEIGHT).partition("\n")
            log(same_width(f"\n{textwrap.fill(legend, WIDTH)}\n{rest}\n"))
        if len(curves) > MAX_CURVES:
            log(f"Only the first {MAX_CURVES} curves are drawn.")
        lines = [_told(fitted, x, curves[x], fits.get(x), start) for x in curves] if fitted else []
        for line in lines or ["Nothing grows as a power of the time. --plot NAME fits any column."]:
            log(textwrap.fill(line, WIDTH))
        try:
            self._file.write(found)
            log(f"The series are in {named(self._file.path)}")
            if self._folder and len(sweep.runs) == len(sweep.points) and can_plot():
                settings = f"{words.caption(sweep)} statmech {version('statmech')}"
                if fitted and no_exact.is_on and not self._choices.law:
                    # On a problem sheet, the exponent is the answer.
                    charts[fitted], lines = series_chart(fitted, curves, {}), []
                captions = {x: [*lines[:MAX_CURVES] * (x == fitted), settings] for x in charts}
                joined = {name: "\n".join(each) for name, each in captions.items()}
                _save_figures(charts, joined, self._folder, f"{sweep.stem}-over-time")
        except FileError as error:
            log(f"statmech: {error}")
            return False
        return True


def _told(name: str, label: str, ensemble: Ensemble, fit: Growth | None, earliest: float) -> str:
    told = f"{label}: " * bool(label) + name
    if not fit:
        return f"{told} has no exponent, since {why_unfitted(ensemble, name, earliest)}."
    (value, error, _), (start, end) = estimate_cells(fit.exponent), fit.time[[0, -1]]
    bar = f" ± {error}" * bool(error)
    told += f" has the exponent {value}{bar} from {start:,.0f} to {end:,.0f} {ensemble.unit}."
    if ensemble.seeds < ENOUGH_SEEDS:
        told += f" A reliable error bar needs --seeds {ENOUGH_SEEDS} or more."
    if fit.drift:
        early, late = (short(each, 2) for each in fit.drift)
        told += f" The slope drifts from {early} to {late}, so this is not yet one power law."
    return told


def _save_figures(
    charts: Mapping[str, Chart], captions: Mapping[str, str], folder: Path, name: str
) -> None:
    """Figures that the folder already has are not written again."""
    from ..pictures.printed import figure_files

    if not (files := figure_files(charts, captions)):
        return
    with explained("read", folder):
        earlier = (each for each in sorted(folder.glob(f"{name}*-plots.pdf")) if each.is_file())
        same = next((each for each in earlier if each.read_bytes() == files["-plots.pdf"]), None)
    together = same or write_new(folder, name, files)[-1]
    log(f"Their figures are in {named(together)}, and one by one beside it")
