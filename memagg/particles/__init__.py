"""The particle simulator. Read ``reference`` first: it is the whole model, and the rest equals it, faster.

What a user meets: ``simulation`` (``simulate``), ``start``, ``clock``, ``run``, ``saving`` and the
warnings of ``_accuracy``.
The machinery: ``engine`` passes a ``state`` to one of three compiled loops: ``counting`` (the top-hat),
``line`` (the top-hat for many agents in one dimension) or ``weighing`` (any weight, from ``tables``).
Those are built from ``stepping``, ``noise`` and ``neighbours``, with the vectors of ``lanes``, by ``_jit``.
"""

from .._submodules import on_demand as _on_demand

__getattr__ = _on_demand(__name__)
