"""From each earlier format of checkpoint to the next.

A migration spells out the names, the columns and the rules of its own format, so that later changes
to the experiments cannot alter it.
"""

from __future__ import annotations

from typing import Any

from .from_1 import Arrays, Document, to_format_2
from .from_2 import parameters_of_format_3, state_of_format_3
from .from_3 import state_of_format_4
from .from_4 import state_of_format_5


def update_parameters(document: Document, arrays: Arrays) -> None:
    if document["format"] < 3:
        document["parameters"] = parameters_of_format_3(document, arrays)


def present_state(document: Document, arrays: Arrays) -> dict[str, Any]:
    if document["format"] == 1:
        to_format_2(document, arrays)
    state = state_of_format_3(document, arrays) if document["format"] < 3 else document["state"]
    if document["format"] < 4:
        state = state_of_format_4(document["experiment"], state)
    if document["format"] < 5:
        state = state_of_format_5(document["experiment"], state)
    return dict(state)
