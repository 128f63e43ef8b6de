"""How memory changes spontaneous aggregation: a companion to Erban and Haskovec (arXiv:2510.15335).

Read ``particles/reference.py`` first: it is the whole model, in a page of NumPy.

The core: ``model`` (the parameters), ``weight`` and ``torus`` (who is near whom), ``theory`` (what the model
predicts), ``clusters`` and ``chance`` (what counts as a cluster), ``tracks`` (the fit to real animals).
The machinery: the rest of ``particles`` and ``seeds`` (the same model, fast), ``sweeps`` and ``identity``
(many runs, stored), and ``plots``, ``explorers``, ``report`` and ``cli`` (what a person sees).
"""

import lazy_loader as _lazy

from ._submodules import on_demand as _on_demand

# The public names stand in __init__.pyi. Each is imported at first use, so that a simulation does not wait
# for pandas or scikit-learn.
_public, __dir__, _names = _lazy.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("plots", "explorers", "__version__")]
_submodule = _on_demand(__name__)


def __getattr__(name: str) -> object:
    return _public(name) if name in _names else _submodule(name)
