"""A user's own models, rules, potentials and programs: reading, running and checking them."""
