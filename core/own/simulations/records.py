"""The arrays in which a batch of steps notes what it measures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

DT = 0
"""The first column of the events."""
CLOCK, LATEST_DT = 0, 1


class Records(NamedTuple):
    """What a batch has measured. Row 0 stands for the last measurement before the batch."""

    samples: np.ndarray
    """Indexed by [row, name], with NaN for no value."""
    times: np.ndarray
    """The clock at each measurement."""
    weights: np.ndarray
    """The dt of the step after each measurement, which is the time spent in the measured state."""
    events: np.ndarray
    event_steps: np.ndarray
    """These two are indexed by [name, occurrence]."""
    counts: np.ndarray
    """The occurrences of each event. For dt it is only whether there has been one."""
    clock: np.ndarray
