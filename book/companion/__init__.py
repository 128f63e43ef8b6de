"""The code behind the chapters that their pages do not show, and that users of memagg do not need.

A chapter's module holds its experiments, the recipes of their tables (``TABLES``) and their readers. The
tables are in ``book/data/tables``, the sweeps in ``book/data``, and ``book/data/make.py`` computes both.

=========================  ==============  ==========================================================
Chapter                    Module          Tables, and [sweeps]
=========================  ==============  ==========================================================
Welcome                    welcome         those of birth, [paper-2d]
Without memory             without_memory
The memory kernel          kernel
The memory length                          [length-1d, length-2d]
The mean-field limit       mean_field      sharpened-hump
Steady states              steady_states
Finding clusters                           [paper-1d]
One dimension              one_dimension   line-edge, line-steepness, [paper-1d]
Two dimensions             two_dimensions  map, smooth, three-dimensions, [paper-2d]
Responsiveness             responsiveness  [paper-2d]
The Gibbs measure          hidden_energy   twelve-agents, two-agents
Linear stability           stability       small-wave, [agents-6400-1d, agents-6400-2d]
Shot noise and the box     four_hundred    waves, wide-box, wave-first
Nucleation                 birth           dropped-nuclei, early-nuclei, nucleation-times, splitting,
                                           predicted-nucleation, trial-times, trial-sizes
Growth                     growth          disc, zones, predicted-growth, trial-growth
Rules of your own          rules           rules
Mixed memories             mixed           mixed-waves, invasion, invasion-fine, latecomers
Other memories             other_memories  senses-gain, senses-crowds, memory-trials, memory-race
Real tracks                tracks          refits, colloids, own-speed
The paper, side by side    claims          authors-order, printed, drift, [paper-1d, paper-2d]
Numerics                                   [coarse-1d, coarse-2d]
=========================  ==============  ==========================================================

All chapters share ``data`` (what is stored), ``display`` (numbers, tables and diagrams), ``theory``
(thresholds, capture and nucleation), ``checks`` (their claims) and ``widgets`` (sliders on their functions).
"""
