import numpy as np
import pytest

from companion import steady_states


def test_a_cluster_across_the_seam_is_brought_to_the_middle():
    assert steady_states.centred(np.array([0.9, 0.95, 0.0])) == pytest.approx([0.45, 0.5, 0.55])


def test_a_peak_with_two_horns_and_one_across_the_seam_count_once_each():
    density = np.array([5, 0, 0, 6, 4, 6, 0, 0, 0, 5])
    assert steady_states.peaks(density) == pytest.approx([0.35, 0.95])


def test_the_error_of_an_amplitude_allows_for_frames_that_repeat():
    shape = np.cos(2 * np.pi * steady_states.bin_centres(10))
    sizes = np.random.default_rng(0).normal(3, 1, 20)
    mean, error = steady_states.amplitude(7 + np.outer(sizes.repeat(5), shape), shape)
    assert (mean, error) == pytest.approx((sizes.mean(), sizes.std(ddof=1) / np.sqrt(20)))
