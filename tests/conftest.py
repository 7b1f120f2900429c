import os

# The matrices are small, and threads in the linear algebra only slow them down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
