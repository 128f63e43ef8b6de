"""The ``memagg`` command."""

import argparse
import logging
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import memagg  # loads each name at first use. This file imports the rest late too, so that --help is quick.

_EXAMPLES = """examples:
  memagg reproduce all --quick                 Figures 1 to 7, roughly, in a minute or two
  memagg reproduce all --format pdf            in full, as figure1.pdf ... figure7.pdf
  memagg reproduce 2d --quick                  the plane alone
  memagg reproduce 2d --runs 10 --out mine     then --runs 20 adds ten runs to each K
  memagg reproduce 1d --layers 5 5.5 6         any real K from 1
  memagg reproduce 1d --steepness 1 --quick    the printed G(s) = exp(-s)
  memagg reproduce 2d --scheduler tcp://127.0.0.1:8786
  memagg pack mine                             gather its runs in one file

Unless it uses a scheduler, it first estimates its time, on the long side.
Stop it at any time: the same command resumes.
Beside the figures, captions.md says what they show.
In a clone, make figures draws all seven in full from stored runs."""
_DIMENSIONS = {"1d": [1], "2d": [2], "all": [1, 2]}
_QUICK = {1: {"runs": 20, "t_end": 1e3, "dt": 0.01}, 2: {"runs": 10, "t_end": 1e3, "dt": 0.01}}


class _Sweep(NamedTuple):
    """The work in one dimension."""

    models: list["memagg.Model"]
    arguments: dict[str, Any]  # for memagg.sweep
    store: Path


def _add_reproduce_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "space",
        choices=_DIMENSIONS,
        help="one dimension (Figures 3, 4), two (Figures 5, 6, 7), or both and Figures 1 and 2",
    )

    add = parser.add_argument_group("the runs").add_argument
    add("--quick", action="store_true", help="dt = 0.01 to t = 1000, with 20 runs in 1-D and 10 in 2-D")
    add("--runs", type=int, metavar="N", help="runs for each model (default: 100)")
    add("--t-end", type=float, metavar="T", help="end time (default: 1000 in 1-D, 10000 in 2-D)")
    add("--dt", type=float, help="time step (default: 0.001)")
    add("--nucleus", type=int, default=0, metavar="N", help="start this many agents in one cluster")
    add("--moving", action="store_true", help="start with the layers of the uniform state, not at rest")
    add("--seed", type=int, default=0, help="(default: 0)")

    add = parser.add_argument_group("the agents (Figures 1 and 2 have none, and never change)").add_argument
    add(
        "--steepness",
        type=float,
        nargs="+",
        default=[2.0],
        metavar="C",
        help="G(s) = exp(-C s) (default: 2, as in the authors' program)",
    )
    add(
        "--layers",
        type=float,
        nargs="+",
        metavar="K",
        help="memory layers: 0, or any real number from 1 (default: 0-6 in 1-D, 0-8 in 2-D)",
    )
    add("--agents", type=int, default=400, metavar="N", help="number of agents (default: 400)")
    add("--length", type=float, metavar="L", help="give every K the memory length L, through epsilon")

    add = parser.add_argument_group("where").add_argument
    add(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="(default: memagg-1d, memagg-2d or memagg-all, and -quick if so); "
        "all keeps its runs in the subfolders 1d and 2d",
    )
    add("--format", choices=["png", "pdf", "svg"], default="png", help="of the figures (default: png)")
    add("--workers", type=int, metavar="N", help="local cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers instead")


def _parser() -> argparse.ArgumentParser:
    layout: dict[str, Any] = {"epilog": _EXAMPLES, "formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = argparse.ArgumentParser("memagg", description="Memory and spontaneous aggregation.", **layout)
    parser.add_argument("--version", action="version", version=memagg.__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    about = "Rerun the paper's simulations, and write their figures and a CSV file with a row per run."
    _add_reproduce_options(commands.add_parser("reproduce", help=about, description=about, **layout))

    about = "Gather the runs of a sweep in one file. It can still be read, resumed and extended."
    commands.add_parser("pack", help=about, description=about).add_argument("folder", type=Path)
    return parser


def _say(text: object, stream: Any) -> None:
    """Print a line, whatever the stream can encode and whether or not anyone still reads it."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    with suppress(OSError, ValueError):
        print(str(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)  # Dask logs a traceback for each loss that we report in a sentence
    try:
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError):
            raise ValueError(
                f"--scheduler {address} does not answer; start one with: dask scheduler"
            ) from None
        try:
            if not client.nthreads():
                _say(f"Waiting for workers; start each with: dask worker {address}", sys.stderr)
            yield client
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.close()
    finally:
        logging.disable(before)


def _folder(options: argparse.Namespace) -> Path:
    suffix = "-quick" if options.quick else ""
    return options.out or Path(f"memagg-{options.space}{suffix}")


def _size(options: argparse.Namespace, dim: int) -> dict[str, Any]:
    """The number of runs, the end time and the step."""
    from .._checks import number, whole
    from ..particles.clock import last_step
    from ..sweeps.protocol import PROTOCOLS

    size = _QUICK[dim] if options.quick else {"runs": 100, "t_end": PROTOCOLS[dim].t_end, "dt": 1e-3}
    size = size | {name: getattr(options, name) for name in size if getattr(options, name) is not None}
    # The sweep checks these too, but the estimate and Figures 1 and 2 come before it.
    whole("runs", size["runs"], 1, 100_000)
    last_step(size["t_end"], number("dt", size["dt"]))
    return size


def _plan(options: argparse.Namespace) -> list[_Sweep]:
    """The sweeps that these options ask for."""
    from .._checks import number
    from ..sweeps import protocol

    length = None if options.length is None else number("length", options.length)
    start = {"seed": options.seed, "nucleus": options.nucleus, "memory": "moving" if options.moving else None}
    sweeps = []
    for dim in _DIMENSIONS[options.space]:
        layers = options.layers or protocol.PROTOCOLS[dim].layers
        models = protocol.paper_models(dim, layers, options.steepness, options.agents, length)
        if len(set(models)) < len(models):
            raise ValueError("--layers or --steepness lists one value twice; remove one.")
        size = _size(options, dim)
        extras = protocol.extras(dim, options.agents, size["t_end"])
        store = _folder(options) / f"{dim}d" if options.space == "all" else _folder(options)
        sweeps.append(_Sweep(models, size | start | extras, store))
    return sweeps


def _forecast(options: argparse.Namespace) -> str:
    """How long the work will take on the local cores; after --quick, also how long it would without."""
    from .._checks import whole
    from .._machine import local_cores
    from ._duration import in_words, seconds_left

    cores = local_cores()
    if options.workers is not None:
        cores = min(cores, whole("workers", options.workers, 1, 4096))

    seconds = sum(
        seconds_left(models, arguments, store, cores) for models, arguments, store in _plan(options)
    )
    machine = "one idle core" if cores == 1 else f"{cores} idle cores"
    text = f"On {machine}, the runs should take {in_words(seconds)}."
    if options.quick:
        full = _plan(argparse.Namespace(**vars(options) | {"quick": False}))
        seconds = sum(seconds_left(models, arguments, None, cores) for models, arguments, _ in full)
        text += f" Without --quick, they would take {in_words(seconds)}."
    if seconds > 3600:
        text += "\nIn a clone, make figures draws the paper's figures from stored runs, with no simulation."
    return text


def _responses(options: argparse.Namespace) -> str:
    """Which G the agents have, since the paper's text and its authors' program disagree."""
    from ._captions import response

    ours = " and ".join(map(response, options.steepness))
    return f"The agents have {ours}. The paper prints exp(-s), and the authors' program has exp(-2s)."


def _reproduce(options: argparse.Namespace) -> None:
    from ..report import write_report, write_theory
    from . import _captions
    from ._folders import check_folder_for_all

    if options.scheduler and options.workers is not None:
        raise ValueError("--workers counts local cores, so leave it out with --scheduler.")
    sweeps = _plan(options)
    folder = _folder(options).expanduser()
    if options.space == "all":
        check_folder_for_all(folder)
    if not options.scheduler:
        _say(_forecast(options), sys.stderr)
    with _connect(options.scheduler) if options.scheduler else nullcontext() as executor:
        _say(_responses(options), sys.stderr)
        if options.space == "all":
            for path in write_theory(folder, options.format):
                _say(path, sys.stdout)
        for models, arguments, store in sweeps:
            results = memagg.sweep(
                models, store=store, executor=executor, workers=options.workers, progress=True, **arguments
            )
            for path in write_report(results, store, options.format, folder):
                _say(path, sys.stdout)
    if _captions.describes(folder, "figure"):
        _say(folder / _captions.NAME, sys.stdout)
    if 2 in _DIMENSIONS[options.space] and not results.settings["speeds"]:
        _say("There is no Figure 7, since speeds are kept only for the paper's 400 agents.", sys.stderr)


def _pack(folder: Path) -> None:
    """Pack a sweep, and the two that ``reproduce all`` keeps in its folder."""
    from ._folders import stores_in

    for store in stores_in(folder.expanduser()) or [folder]:  # with none, pack_sweep says what is missing
        memagg.pack_sweep(store)
        _say(f"Packed {store}.", sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(arguments)
    warn_once = cache(lambda text: _say(f"memagg: warning: {text}", sys.stderr))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
            if options.command == "pack":
                _pack(options.folder)
            else:
                _reproduce(options)
    except (ValueError, OSError, ArithmeticError, MemoryError, RuntimeError) as error:
        _say(f"memagg: {error}", sys.stderr)
        return 1
    except KeyboardInterrupt:
        _say("memagg: stopped. Finished runs are kept, and the same command resumes.", sys.stderr)
        return 130
    return 0
