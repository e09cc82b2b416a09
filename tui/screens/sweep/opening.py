"""The sweep that a key on an experiment's screen opens."""

from __future__ import annotations

from ....core.experiments import BY_NAME
from ....core.parameters import ParameterError
from ....core.studies.sweeps.around import axes_around
from ....core.studies.sweeps.plan import Sweep
from ...displays import DISPLAYS
from ...displays.sweep import Choices
from ...running.form import Form
from ...running.live_sweep import LiveSweep

SEEDS = 8
"""The number of runs in a sweep of the seed."""


def sweep_around(form: Form, name: str) -> LiveSweep:
    """Sweep one of the form's parameters about its present value."""
    experiment = BY_NAME[form.experiment.name] if form.experiment.name in DISPLAYS else None
    if not experiment or not issubclass(form.experiment, experiment):
        raise ParameterError("This figure cannot be swept.")
    axes = axes_around(experiment, form.values, name, form.resolved[name])
    sweep = Sweep(
        experiment.name, axes | {"seed": form.values["seed"]}, SEEDS if name == "seed" else 1
    )
    sweep.begin(None)
    live = LiveSweep(sweep, Choices())
    # A run that ends at a goal of its own would be worthless if it were cut short.
    live.needs_budget = experiment.time_unit not in axes and not DISPLAYS[experiment.name].goals
    return live
