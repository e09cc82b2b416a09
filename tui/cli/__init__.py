"""The statmech command."""

import os

# This must come before numpy is imported, or its BLAS starts a thread for every core of a server.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")
