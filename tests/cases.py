"""Short runs that between them reach every kernel, for the tests that all experiments must pass."""

CASES = [
    ("metropolis", {"size": 6, "sweeps": 3000, "start": "hot"}),
    ("metropolis", {"dim": 3, "size": 3, "sweeps": 3000, "update": "wolff", "field": 0.1}),
    ("wang-landau", {"size": 5, "sweeps": 30_000}),
    ("wang-landau", {"dim": 1, "size": 9, "sweeps": 60_000, "schedule": "one-over-t"}),
    ("wang-landau", {"size": 4, "sweeps": 1000, "accept_all": True}),
    ("stmc", {"size": 5, "sweeps": 100_000}),
    ("stmc", {"dim": 3, "size": 3, "sweeps": 2000, "t_min": 4}),
    ("partition", {"size": 5, "sweeps": 30_000}),
    (
        "partition",
        {"dim": 1, "size": 8, "sweeps": 9000, "temperatures": "1:3:5", "schedule": "fixed"},
    ),
    ("markov", {"steps": 50}),
    ("markov", {"steps": 50, "rule": "ordered", "spins": 7, "copies": 100}),
]
