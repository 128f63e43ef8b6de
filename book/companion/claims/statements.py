"""The paper's statements about its simulations, each with our numerical reading."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .verdicts import Finding, Sample, count, judge, lead, share, steps

POSITIVE = 1e-9, np.inf
# Ranges in percent.
HARDLY_ANY = 0, 5
MOST = 50, 100
ALMOST_ALL = 90, 100
UNCHANGED = -5, 5
# A unit follows its number directly, so a word begins with a space.
CLUSTERS = " clusters"
AGENTS = " agents"
OF_AGENTS = "% of agents"


class Claim(NamedTuple):
    """What the paper says, how we read it, and the test of that reading."""

    says: str
    reading: str
    test: Callable[[Sample], Finding]


LINE = {
    "fewer": Claim(
        "There are fewer clusters as K grows.",
        "Their mean number falls at every step from K = 0 to 3. We show the smallest fall.",
        lambda runs: judge(-steps(runs.clusters[:4]).max(axis=0), POSITIVE, CLUSTERS),
    ),
    "grow": Claim(
        "Clusters grow from K = 0 to 2.",
        "Their mean size rises at both steps. We show the smaller rise.",
        lambda runs: judge(steps(runs.size[:3]).min(axis=0), POSITIVE, AGENTS),
    ),
    "largest at 3": Claim(
        "Coarsening lasts until K = 3.",
        "The mean size is larger at K = 3 than at any other K. We show its lead.",
        lambda runs: judge(lead(runs.size, 3), POSITIVE, AGENTS),
    ),
    "no outliers": Claim(
        "There are almost no outliers at K = 0 and 1.",
        "At most 5% of the agents are outliers at each K. We show the larger share.",
        lambda runs: judge(runs.outliers[:2].max(axis=0), HARDLY_ANY, OF_AGENTS),
    ),
    "always to 4": Claim(
        "Clusters always form for K up to 4.",
        "Our count of runs with no cluster agrees with the paper's, 0 of 500.",
        lambda runs: count(runs.at(*range(5)).no_cluster, 0, 500),
    ),
    "none at 5": Claim(
        "Clusters almost never form at K = 5.",
        "At least 90% of runs have none.",
        lambda runs: share(runs.at(5).no_cluster, ALMOST_ALL),
    ),
    "none at 6": Claim(
        "Clusters almost never form at K = 6.",
        "At least 90% of runs have none.",
        lambda runs: share(runs.at(6).no_cluster, ALMOST_ALL),
    ),
    "outliers at 6": Claim(
        "Almost all agents are outliers at K = 6.",
        "At least 90% of the agents are outliers.",
        lambda runs: judge(runs.outliers[6], ALMOST_ALL, OF_AGENTS),
    ),
    "sharp": Claim(
        "The transition is sharp.",
        "At some step in K, the share of runs with no cluster jumps by at least 50 percentage points.",
        lambda runs: judge(steps(runs.no_cluster).max(axis=0), MOST, " points"),
    ),
    "count settles": Claim(
        "The number of clusters typically settles by t = 100 (K = 1 to 4).",
        "At each K, most runs have the same number at t = 100 and 1000. We show the smallest share.",
        lambda runs: judge(runs.same_count[1:5].min(axis=0), MOST, "% of runs"),
    ),
    "balance": Claim(
        "Clusters and outliers are then in balance (K = 2 to 5).",
        "After t = 100, the clusters gain or lose at most 5% of the agents, on average over these K.",
        lambda runs: judge(runs.joined[2:6].mean(axis=0), UNCHANGED, OF_AGENTS),
    ),
}

PLANE = {
    "fewer": Claim(
        "There are fewer clusters as K grows.",
        "Their mean number falls at every step from K = 0 to 5. We show the smallest fall.",
        lambda runs: judge(-steps(runs.clusters[:6]).max(axis=0), POSITIVE, CLUSTERS),
    ),
    "grow": Claim(
        "Clusters grow from K = 1 to 4.",
        "Their mean size rises at every step. We show the smallest rise.",
        lambda runs: judge(steps(runs.size[1:5]).min(axis=0), POSITIVE, AGENTS),
    ),
    "largest at 4": Claim(
        "K = 4 gives the largest clusters.",
        "The mean size is larger at K = 4 than at any other K. We show its lead.",
        lambda runs: judge(lead(runs.size, 4), POSITIVE, AGENTS),
    ),
    "few outliers": Claim(
        "There are few outliers for K up to 4.",
        "At most 25% of the agents are outliers at each K. We show the largest share.",
        lambda runs: judge(runs.outliers[:5].max(axis=0), (0, 25), OF_AGENTS),
    ),
    "many outliers": Claim(
        "There are many outliers from K = 5 on.",
        "At least 25% of the agents are outliers at each K. We show the smallest share.",
        lambda runs: judge(runs.outliers[5:].min(axis=0), (25, 100), OF_AGENTS),
    ),
    "always to 5": Claim(
        "Clusters always form for K = 1 to 5.",
        "Our count of runs with no cluster agrees with the paper's, 0 of 500.",
        lambda runs: count(runs.at(*range(1, 6)).no_cluster, 0, 500),
    ),
    "some at 6": Claim(
        "The transition comes after K = 6.",
        "Most runs have a cluster at K = 6.",
        lambda runs: share(~runs.at(6).no_cluster, MOST),
    ),
    "none at 7": Claim(
        "The transition comes before K = 7.",
        "Most runs have no cluster at K = 7.",
        lambda runs: share(runs.at(7).no_cluster, MOST),
    ),
    "75 at 8": Claim(
        "At K = 8, 75 runs of 100 have no cluster.",
        "Our count of runs with no cluster agrees with the paper's.",
        lambda runs: count(runs.at(8).no_cluster, 75, 100),
    ),
    "ten at 1": Claim(
        "There are about 10 clusters at K = 1.",
        "Their mean number is between 8 and 12.",
        lambda runs: judge(runs.clusters[1], (8, 12), CLUSTERS),
    ),
    "forty at 1": Claim(
        "At K = 1, a cluster has about 40 agents.",
        "The mean size is between 32 and 48.",
        lambda runs: judge(runs.size[1], (32, 48), AGENTS),
    ),
    "balance": Claim(
        "Clusters and outliers end in balance.",
        "At each K, clusters gain at most 5% of the agents in the run's second half. We show the worst K.",
        lambda runs: judge(runs.joined.max(axis=0), UNCHANGED, OF_AGENTS),
    ),
}
