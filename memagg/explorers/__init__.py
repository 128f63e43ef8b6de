"""Controls that work both in JupyterLab and on a static page.

In a notebook, :class:`Playground` and the explorers that draw with matplotlib need ipywidgets.

Read ``live.py`` first, and then ``scripts/swarm.js``.

- ``live.py``, ``continuum.py`` and ``simulations.py``: the scenes that compute in the browser. Each only
  names a script and its settings.
- ``explorer.py``: sliders on any matplotlib figure. ``gallery.py`` holds some that are ready to use.
- ``playground.py``: every parameter, on the compiled engine, in a running notebook.
- ``page.py``: puts scripts, ``style.css`` and pictures into an output. ``_stills.py`` keeps a widget's
  picture in a saved notebook.
- ``scripts/``: the model (``swarm``, ``throng``, ``cells``, ``random``, ``clusters``, ``theory``); what the
  scenes share (``scene``, ``controls``, ``arena``, ``chart``, ``sharing``, ``fullscreen``); ``poster``,
  which draws for ``map``; ``comparison``, the base of ``opening`` and ``rivals``; and one
  file for each scene, some with a style sheet of the same name.
"""

from .._submodules import on_demand as _on_demand
from .continuum import mean_field, pressure
from .explorer import Explorer
from .gallery import dbscan, gain, kernel, pde, same_length, snapshots
from .live import Live, follow, heap, opening
from .playground import Playground
from .simulations import kymograph, phase_map

__all__ = [
    "Explorer",
    "Live",
    "Playground",
    "dbscan",
    "follow",
    "gain",
    "heap",
    "kernel",
    "kymograph",
    "mean_field",
    "opening",
    "pde",
    "phase_map",
    "pressure",
    "same_length",
    "snapshots",
]
__getattr__ = _on_demand(__name__)
