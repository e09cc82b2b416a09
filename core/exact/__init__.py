"""Closed forms and enumerations, for display and tests. No simulation uses them."""
