"""Run the notebooks with every seed shifted, and list each statement that then fails.

    make reseed SHIFT=1-10
    make reseed SHIFT="3 8" NOTEBOOKS=book/growth.ipynb

A check that holds for the book's own seeds alone passes by luck. Stored data keep their seeds, so a
cell that repeats a stored run bit for bit has to fail here: tag it "replay", and it is not listed.
"""

import argparse
import ast
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

BOOK = Path(__file__).parents[2] / "book"
FIRST_WORD = 2**31  # plus the shift; far from any seed that a person types
SETTINGS = {
    "MEMAGG_QUIET": "1",
    "MEMAGG_STATIC": "1",
    "MPLBACKEND": "agg",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


def shifted(seed, shift):
    """A typed seed with one more word in front. None, and a generator, stay as they are."""
    if isinstance(seed, int | np.integer):
        return [FIRST_WORD + shift, int(seed)]
    if isinstance(seed, list | tuple | np.ndarray):
        return [FIRST_WORD + shift, *seed]
    return seed


def with_shift(original, keyword, shift):
    """A stand-in for one of NumPy's seeded constructors. It is a class, so that isinstance still works."""

    class StandIn(type):
        def __call__(cls, *arguments, **options):
            seed = arguments[0] if arguments else options.pop(keyword, None)
            return original(shifted(seed, shift), *arguments[1:], **options)

        def __instancecheck__(cls, value):
            return isinstance(value, original)

    return StandIn(original.__name__, (), {"shift": shift})


def shift_seeds(shift):
    """Shift NumPy's seeds in this process. memagg, SciPy and pandas all seed through these."""
    keywords = {"SeedSequence": "entropy", "default_rng": "seed", "PCG64": "seed", "RandomState": "seed"}
    for name, keyword in keywords.items():
        setattr(np.random, name, with_shift(getattr(np.random, name), keyword, shift))


def run_statements(notebook, report):
    """Run a notebook in this process, and write a line to ``report`` for each statement that fails."""
    from IPython.core.interactiveshell import InteractiveShell

    if not hasattr(np.random.default_rng, "shift"):
        sys.exit("The seeds are not shifted: Python did not import sitecustomize.")
    shell = InteractiveShell.instance()
    for number, cell in enumerate(json.loads(Path(notebook).read_text("utf-8"))["cells"], 1):
        if cell["cell_type"] != "code":
            continue
        source = shell.transform_cell("".join(cell["source"]))
        for statement in ast.parse(source).body:
            try:
                shell.ex(compile(ast.Module([statement], []), f"cell {number}", "exec"))
            except Exception as error:
                if "replay" not in cell["metadata"].get("tags", []):
                    with open(report, "a", encoding="utf-8") as file:
                        print(f"cell {number}: {describe(statement, error)}", file=file)


def describe(statement, error):
    """One line: the statement, and what it raised."""
    code = " ".join(ast.unparse(statement).split())
    message = " ".join(str(error).split())
    return f"{code:.160} -> {type(error).__name__} {message:.160}".rstrip()


def failures(notebook, shift):
    """What fails in a notebook, run in a new process in its own folder."""
    with tempfile.TemporaryDirectory() as scratch:
        # Python imports this at every start, so the shift reaches a sweep's worker processes too.
        shifter = f"import reseed\nreseed.shift_seeds({shift})\n"
        Path(scratch, "sitecustomize.py").write_text(shifter, "utf-8")
        report = Path(scratch, "report")
        report.touch()
        folders = [scratch, str(Path(__file__).parent), os.environ.get("PYTHONPATH")]
        search = {"PYTHONPATH": os.pathsep.join(filter(None, folders)), "IPYTHONDIR": scratch}
        code = "import reseed, sys; reseed.run_statements(*sys.argv[1:])"
        process = subprocess.run(
            [sys.executable, "-c", code, notebook, report],
            cwd=notebook.parent,
            env=os.environ | SETTINGS | search,
            capture_output=True,
            text=True,
        )
        lines = report.read_text("utf-8").splitlines()
    if process.returncode:
        lines.append(f"stopped with the status {process.returncode}: {process.stderr[-300:].strip()}")
    return lines


def parse_shifts(text):
    """Whole numbers and ranges, such as "3 8" or "1-10,15"."""
    shifts = []
    for word in text.replace(",", " ").split() or [""]:
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else []
        if not span:
            raise argparse.ArgumentTypeError(
                f'give whole numbers or ranges, as in "3 8" or 1-10; got {text!r}'
            )
        shifts += span
    return sorted(set(shifts))


def main():
    from memagg._machine import local_cores

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shift", type=parse_shifts, default=[1], help="by default 1")
    parser.add_argument("notebooks", type=Path, nargs="*", help="by default the whole book")
    arguments = parser.parse_args()
    notebooks = [path.resolve() for path in arguments.notebooks or BOOK.glob("*.ipynb")]
    for path in notebooks:
        if not path.is_file():
            parser.error(f"there is no notebook {path}")
    notebooks.sort(key=lambda path: -path.stat().st_size)  # so that no core is left with a long one

    jobs = [(notebook, shift) for shift in arguments.shift for notebook in notebooks]
    failed = set()
    with ThreadPoolExecutor(local_cores()) as pool:
        for (notebook, shift), lines in zip(jobs, pool.map(lambda job: failures(*job), jobs)):
            for line in lines or ["passes"]:
                print(f"shift {shift}, {notebook.name}: {line}", flush=True)
            if lines:
                failed.add(shift)
    print(f"{len(arguments.shift) - len(failed)} of {len(arguments.shift)} shifts pass.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
