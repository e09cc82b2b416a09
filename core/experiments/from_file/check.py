"""`statmech check experiment`: a brief run. Only the file's own `exact` says what is right."""

from __future__ import annotations

from ...analysis.drift import Doubt
from ...own.checks.verdict import Verdict
from ...own.code import Own
from ...own.simulations.outline import outline_of
from ...parameters import Values
from ...results import Estimate, disagreements, estimate_cells
from ..chunks import rehearse
from .experiment import IDLE, FileExperiment
from .quantities import Quantity, listed

SECONDS = 2.0
REPEATED_STEPS = 100


def verdict_on_experiment(own: Own, keywords: Values, seed: int) -> Verdict:
    """Raise CodeError if the file does not run."""
    given = {**keywords, "program": own, "seed": seed}
    run, verdict = FileExperiment(given | {"steps": outline_of(own).steps}), Verdict()
    rehearse(run, SECONDS)
    snapshot, exact = run.snapshot(), run.exact_values(run.parameters)
    estimates = run.compared(snapshot, exact)
    verdict.faults += filter(None, [run.halted, IDLE * (IDLE in snapshot.warnings)])
    settled = [name for name, each in snapshot.quantities.items() if each.doubt is Doubt.NONE]
    verdict.faults += disagreements({name: estimates[name] for name in settled})

    speed = f"{float(f'{run.moves / run.seconds:.2g}'):,.0f} steps a second"
    how = "It compiles, and" if snapshot.is_compiled else "As plain Python, it"
    arrays = [f"{name} of shape {each.shape}" for name, each in run.system.arrays.items()]
    verdict.remarks += [
        f"{how} made {run.moves:,} steps, at {speed}.",
        f"Its state is {listed(arrays)}. The picture is of the kind {snapshot.drawing.kind}.",
        *["Its steps return dt, by which the averages are weighted."] * run.system.is_timed,
        *(_described(name, each, estimates[name]) for name, each in snapshot.quantities.items()),
        *(each for each in snapshot.warnings if each != IDLE),
    ]
    if strays := [name for name in exact if name not in estimates]:
        verdict.remarks.append(f"exact() gives {listed(strays)}, which the run did not measure.")
    count = min(REPEATED_STEPS, 1 + run.moves // 10)
    if _state_after(count, given) != _state_after(count, given):
        verdict.remarks.append("The same --seed does not repeat its run. Draw only from rng.")
    return verdict


def _described(name: str, quantity: Quantity, estimate: Estimate) -> str:
    subject = f"{'Its steps return' if quantity.is_event else 'It measures'} {name}"
    if estimate.value is None:
        return f"{subject}, which has had no value yet."
    value, error, exact = estimate_cells(estimate)
    beside = f", and the exact value is {exact}" * (estimate.exact is not None)
    return f"{subject}: {value}{f' ± {error}' * bool(error)}{beside}."


def _state_after(count: int, given: Values) -> list[bytes]:
    run = FileExperiment(given)
    run.advance(count)
    return [each.tobytes() for each in run.configuration().values()]
