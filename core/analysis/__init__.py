"""Error bars, thermodynamics and series of bounded size."""
