"""A verdict on the physics of a user's code. It judges what the code does, in any style."""

from __future__ import annotations

from pkgutil import resolve_name

from ...parameters import Values
from ..code import Own
from .verdict import Subject, Verdict

# The checks are imported by name, since a user's process needs only `trials` from this package.
_CHECKS = {
    "model": "tabulated:check_model",
    "rule": "tabulated:check_rule",
    "potential": "tabulated:check_potential",
    "urn": "urn:check",
    "metropolis": "metropolis:check",
    "demon": "demon:check",
    "wang-landau": "wang_landau:check",
    "md": "md:check",
}


def verdict_on(own: Own, keywords: Values, seed: int) -> Verdict:
    """Check the code's physics. Raise CodeError if the code does not run."""
    return resolve_name(f"{__name__}.{_CHECKS[own.kind]}")(Subject(own, keywords, seed))
