"""Many runs: what to compute, where it runs, how it is stored and how it is read.

Read ``runner`` first, which is ``sweep`` itself, and then ``task``, which computes one run.

- What to compute: ``plan`` holds the settings that all runs share, and ``protocol`` the paper's.
- Where: ``workers`` hands runs to threads, an executor or Dask.
- On disk: ``store`` reads and writes a folder, ``manifest`` decides whether a request belongs in it, and
  ``packing`` joins its runs in one file.
- Reading: ``results`` makes tables of the runs, and ``statistics`` the paper's means and intervals.
"""

from .._submodules import on_demand as _on_demand

__getattr__ = _on_demand(__name__)
