"""Commands that measure every figure in the docs. Run one as `python -m benchmarks.NAME`."""

import os

# Set before NumPy loads, so that times compare and workers do not fight for cores.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
