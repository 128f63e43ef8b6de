"""The fit of the model to filmed animals. Read ``fit`` first.

``_text_file``, ``columns`` and ``reading`` turn a user's tracks into checked rows. ``film`` finds each row's
step, and ``neighbours`` counts who is near it. ``kalman`` predicts each position from the earlier ones.
``estimate`` maximises the likelihood of those predictions for one K, and finds the errors. ``response`` frees
the shape of G. ``controls`` looks for the ways in which a fit can mislead, and ``printout`` puts it in words.
"""

from .._submodules import on_demand as _on_demand

__getattr__ = _on_demand(__name__)
