"""Controls that work both in JupyterLab and on a static page. They need ipywidgets, except :class:`Live`."""

from .explorer import Explorer
from .gallery import dbscan, gain, kernel, pde, same_length, snapshots
from .live import Live
from .playground import Playground

__all__ = ["Explorer", "Live", "Playground", "dbscan", "gain", "kernel", "pde", "same_length", "snapshots"]
