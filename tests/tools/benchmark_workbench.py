"""The workbench's part of the benchmark: the chapters' programs in the page, against native NumPy."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import llvmlite.binding
import numpy as np
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parents[2] / "book/_ext"))

import runtime  # noqa: E402
from benches import bare_page, native_run, program  # noqa: E402

CHAPTERS = "one-dimension", "two-dimensions", "mean-field"
ROUNDS = 3
# Seconds from a click on Run to the first step, and from there to the end.
TIMED_RUN = """async (bench) => {
    const until = async (holds) => {
        while (!holds()) await new Promise((resume) => setTimeout(resume, 5));
        return performance.now() / 1000;
    };
    bench.picture.clear();
    const clicked = performance.now() / 1000;
    bench.querySelector("[name=run]").click();
    const moved = await until(() => bench.picture.frame?.time > 0);
    const ended = await until(() => !bench.classList.contains("running"));
    return [moved - clicked, ended - moved];
}"""


def native(code):
    """The number of steps, and the seconds that they take."""
    began = time.perf_counter()
    steps = sum(1 for _ in native_run(code)) - 1
    return steps, time.perf_counter() - began


def workbench():
    """Steps a second at full speed, with the drawing, and the seconds until the crowd first moves."""
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(scratch, "site")
        runtime.install(runtime.fetch(), folder)
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for chapter in CHAPTERS:
            (folder / "index.html").write_text(bare_page(folder, chapter), "utf-8")
            tab.goto((folder / "index.html").as_uri())
            bench = tab.locator("memagg-workbench")
            bench.get_by_label("Pace").select_option(label="Full speed")
            code = program(chapter)
            cold, _ = bench.evaluate(TIMED_RUN)
            rounds = [[*bench.evaluate(TIMED_RUN), *native(code)] for _ in range(ROUNDS)]
            warm, in_page, steps, natively = np.median(rounds, axis=0)
            rates = {"page": round(steps / in_page), "native": round(steps / natively)}
            waits = {"cold": round(cold, 1), "warm": round(float(warm), 2)}
            yield {"chapter": chapter, **rates, **waits, "processor": llvmlite.binding.get_host_cpu_name()}
