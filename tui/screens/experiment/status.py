"""The words for how a run stands: in the heading, and in the row of messages."""

from __future__ import annotations

from ....core.own.declaring import own_code, printed_by
from ....core.parameters import Parameter
from ....core.results import disagreements
from ...pictures.text import Paragraph
from ...running.live_run import LiveRun
from ...style import palette
from ...style.numbers import abbreviated


def state_of(run: LiveRun) -> str:
    if run.compiling:
        return "compiling kernels…"
    if not run.snapshot:
        return "setting up…"
    status = run.snapshot.status
    elapsed = f"{abbreviated(status.time):>5} {run.display.experiment.time_unit}"
    if run.is_at_rest:
        return f"{elapsed}  {'FINISHED' if status.finished and not status.halted else 'PAUSED'}"
    return f"{elapsed}  {run.pace}"


def standing_message(run: LiveRun, chosen: Parameter) -> Paragraph:
    """The most pressing thing to say, which at the least is the chosen parameter's help."""
    if not (snapshot := run.snapshot):
        return Paragraph(
            "Kernels are compiling. That takes seconds once; then they are cached."
            if run.compiling
            else "The system is being set up. A very large one takes some seconds."
        )
    if halted := snapshot.status.halted:
        return Paragraph(halted, palette.ERROR)
    if prompt := run.display.prompt(snapshot):
        return Paragraph(prompt, palette.TITLE)
    given = snapshot.status.parameters
    warnings = snapshot.warnings + disagreements(run.display.estimates(snapshot))
    if warnings and "program" in own_code(given):
        warnings.append("Try statmech check.")
    if said := " | ".join(filter(None, [*printed_by(given, most=2), " ".join(warnings)])):
        return Paragraph(said, palette.WARNING)
    if run.pace.is_eased and not run.paused:
        return Paragraph("The pace is eased to spare a shared server; ] lifts that.", palette.FAINT)
    return Paragraph(chosen.help, palette.FAINT, most_rows=1)
