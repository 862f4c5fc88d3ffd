"""Savings for every Python that `tasks.py test` and `tasks.py quick` launch."""

import gc
import sys

# At its default pace, the collector spends a tenth of a chapter's time going over the objects of
# SymPy, Numba and Matplotlib, which live to the end.
gc.set_threshold(100_000)

# With JupyterLab installed, importing nbformat builds this optional parser of addresses, which
# takes 1.5 seconds. No notebook's schema asks for it.
sys.modules["rfc3987_syntax"] = None
