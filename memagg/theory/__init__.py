"""What can be computed without simulating the agents of ``particles/reference.py``.

The core, in reading order: ``memory`` (one agent), ``stability`` (waves in an infinite crowd),
``effective`` (finitely many agents) and ``mean_field`` (the density over time).
The machinery: ``chain`` and ``dispersion`` serve the first two. The last has three solvers, ``pde``
(no memory), ``kinetic`` (one layer) and ``samples`` (any chain), which share ``grid`` and ``_phase``.
``_covariance`` and ``_inheritance`` serve the particles too: the layers' steady state, and a change of model.
"""

from .._submodules import on_demand as _on_demand

__getattr__ = _on_demand(__name__)
