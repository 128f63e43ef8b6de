"""The appendix "The paper, side by side".

==========  ======================================================================================
program     what the authors' program computes, and runs in its order of updates (authors-order)
printed     what the response that the paper prints would give (printed)
drift       how much a cluster moves and changes its shape (drift)
statements  what the paper says of its simulations, and how we read each statement as a number
verdicts    the statistics, from runs to a verdict
scorecard   the statements, judged on the stored runs and shown as tables
==========  ======================================================================================
"""

from . import drift, printed, program

TABLES = program.TABLES | printed.TABLES | drift.TABLES
