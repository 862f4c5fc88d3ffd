"""Run at the start of every Python that `tasks.py test` and `tasks.py quick` launch.

At its default pace, the garbage collector spends a tenth of a chapter's time going over the
objects of SymPy, Numba and Matplotlib, which live to the end.
"""

import gc

gc.set_threshold(100_000)
