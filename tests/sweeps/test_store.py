"""A store under any order of sweeps, interruptions, packing and copying never loses a finished run."""

import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from small_sweeps import MODELS, ctrl_c_after, files, sweep

from memagg import StoreError, load_sweep, pack_sweep, simulate

ENDS = 1, 2, 3, 4
requests = st.fixed_dictionaries(
    {"models": st.integers(1, 2), "runs": st.integers(1, 3), "t_end": st.sampled_from(ENDS)}
)


@cache
def truth(place, index):
    return simulate(MODELS[place], ENDS[-1], 0.1, (4, index), record=ENDS).frames


class Life(RuleBasedStateMachine):
    """``reached`` is the time of each finished run, worked out here without looking at the store."""

    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp())
        self.store = self.root / "store"
        self.reached = {}
        self.copies = []

    def teardown(self):
        shutil.rmtree(self.root)

    def ask(self, models, runs, t_end):
        sweep(
            MODELS[:models], runs=runs, t_end=t_end, dt=0.1, record=ENDS[:t_end], store=self.store, workers=1
        )

    @initialize()
    def begin(self):
        self.sweep({"models": 1, "runs": 2, "t_end": 1}, 99)
        self.copy()

    @rule(request=requests, saves=st.sampled_from([99, 0, 1, 2]))
    def sweep(self, request, saves):
        runs = [(place, index) for index in range(request["runs"]) for place in range(request["models"])]
        missing = [run for run in runs if self.reached.get(run, 0) < request["t_end"]]
        with ctrl_c_after(saves), suppress(KeyboardInterrupt):
            self.ask(**request)
        self.reached |= dict.fromkeys(missing[:saves], request["t_end"])

    @rule()
    def pack(self):
        pack_sweep(self.store)
        assert {path.name for path in files(self.store)} == {"manifest.json", "runs.npz"}

    @rule()
    def copy(self):
        self.copies.append(shutil.copytree(self.store, self.root / str(len(self.copies))))

    @rule(data=st.data())
    def copy_over_an_old_copy(self, data):
        """As rsync does. The old copy's loose files stay, and work goes on there."""
        old = shutil.copytree(data.draw(st.sampled_from(self.copies)), self.root / "target")
        shutil.copytree(self.store, old, dirs_exist_ok=True)
        shutil.rmtree(self.store)
        old.rename(self.store)

    @rule()
    def ask_for_another_step(self):
        before = files(self.store)
        with pytest.raises(StoreError, match="dt ="):
            sweep(store=self.store, dt=0.05)
        assert files(self.store) == before

    @invariant()
    def every_finished_run_is_there_in_full(self):
        results = load_sweep(self.store)
        assert {(row.model, row.run): row.time for row in results.runs().itertuples()} == self.reached
        for run, end in self.reached.items():
            assert np.array_equal(results.positions(*run), truth(*run)[:end])


TestLife = pytest.mark.slow(Life.TestCase)
TestLife.settings = settings(max_examples=25, stateful_step_count=16)
