"""A sweep on disk: ``manifest.json``, a file for each finished run, and ``runs.npz`` once they are packed."""

import errno
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from .. import _checks, seeds
from .._files import explained, from_npz, sync_folder, to_npz, write_atomically
from .._version import __version__
from ..identity import Description, has_real_layers
from .manifest import Mismatch, has_all_keys, in_stored_spelling, merged_models, merged_settings
from .packing import Runs, pack, unpack
from .plan import Settings, seed_of, stamp, until
from .task import Record, end_of

FORMAT = "memagg-sweep"
FORMAT_VERSION = 3
_VERSION_FOR_WHOLE_LAYERS = 2  # version 3 adds only a real K, so other stores stay open to older releases
_RUN_FILES = "[0-9]" * 5 + ".npz"
_PARTIAL_FILES = "." + "[0-9a-f]" * 12 + ".partial"  # what write_atomically leaves if it is killed
# What operating systems put in a folder that looks empty.
_SYSTEM_FILES = {"desktop.ini", "thumbs.db", "ehthumbs.db", "icon\r", "lost+found", "@eadir", "$recycle.bin"}
_PACK_AGAIN = "No run is lost: mend this and pack again."
_OLDER_MANIFEST = (
    "If an older manifest.json was copied here, restore the newer. If that is lost, repeat the longest sweep "
    "to write it again. List all the store's models and tracked times, "
    "and give as record every time at which a sweep recorded or ended."
)


class StoreError(ValueError):
    """A sweep's folder is damaged, in use, or was made with other parameters. Nothing in it was changed."""


def _stray(path: Path, held: str) -> StoreError:
    return StoreError(
        f"{path} is damaged, or does not match the manifest. {_OLDER_MANIFEST} "
        f"Otherwise move it away, and the sweep will redo {held}."
    )


def _is_whole(record: Record, settings: Settings, model: Description, index: int) -> bool:
    """Has this run all its arrays, and the stamp of these settings, this model and this index?"""
    try:
        own = until(settings, end_of(record, settings))
        needed = {"version", *(["history", "checksums"] if own["track"] else [])}
        needed |= {"speeds"} if own["speeds"] else set()
        return needed <= record.keys() and record["stamp"] == stamp(own, model, index)
    except (KeyError, IndexError, TypeError):
        return False


def _extent(record: Record) -> tuple[int, bool]:
    """Of two copies of a run, the better has more times, or else the layers to carry it on from."""
    return len(record["positions"]), "memory" in record


def as_reached(settings: Settings, runs: list[dict[int, Record]]) -> Settings:
    """The settings without the times that no run has reached."""
    ends = [end_of(record, settings) for records in runs for record in records.values()]
    return until(settings, max(ends, default=settings["t_end"]))


def is_flawed(records: dict[int, Record], settings: Settings, model: Description) -> bool:
    """Did any of these runs get an unsound start or noise from memagg 0.1?"""
    old = (index for index, record in records.items() if str(record["version"]).startswith("0.1."))
    return any(seeds.hash_is_unsound(seed_of(settings, i), model["n_agents"], model["dim"]) for i in old)


class Store:
    """Reads and writes one folder."""

    def __init__(self, folder: Any) -> None:
        if not isinstance(folder, str | os.PathLike):
            raise TypeError(f"store must be the path of a folder; got {folder!r}.")
        self.folder = Path(folder).expanduser()
        self.manifest = self.folder / "manifest.json"
        self.pack = self.folder / "runs.npz"
        self.read_only = False

    def error(self, text: str) -> StoreError:
        """An error about this store."""
        return StoreError(f"The store {self.folder} {text}.")

    def mismatch(self, name: str, stored: Any, wanted: Any) -> StoreError:
        """The error for a request with another value of one parameter."""
        remedy = "Repeat its parameters to resume it, or use a new folder"
        return self.error(f"was made with {name} = {stored}, not {wanted}. {remedy}")

    def read_manifest(self) -> tuple[Settings, list[Description]]:
        """The settings and the models."""
        if not self.manifest.is_file():
            raise self.error("has no manifest.json; give the folder that a sweep wrote")
        damaged = self.error("has a damaged manifest.json; restore it, or use a new folder")
        try:
            content = json.loads(self.manifest.read_bytes())
            version = content["format_version"]
            is_ours = content["format"] == FORMAT
            is_newer = version > FORMAT_VERSION
        except (ValueError, KeyError, TypeError):
            raise damaged from None
        if is_ours and is_newer:
            raise self.error(f"has format version {version}; upgrade memagg to read it")
        if not is_ours or not has_all_keys(content):
            raise damaged
        return content["settings"], content["models"]

    def write_manifest(self, settings: Settings, models: list[Description]) -> None:
        """Write the manifest, in version 2 of the format unless a model needs version 3."""
        version = FORMAT_VERSION if any(map(has_real_layers, models)) else _VERSION_FOR_WHOLE_LAYERS
        head = {"format": FORMAT, "format_version": version, "memagg_version": __version__}
        content = head | {"settings": settings, "models": models}
        write_atomically(self.manifest, json.dumps(content, indent=1).encode() + b"\n")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Create the folder, and keep other writers out. One that cannot be written is marked read-only."""
        others = (path for path in self.folder.glob("[!.]*") if path.name.lower() not in _SYSTEM_FILES)
        if self.folder.is_file() or (not self.manifest.exists() and any(others)):
            raise self.error("holds other files and no manifest.json; use a new folder")
        lock = filelock.FileLock(self.folder / ".lock", timeout=0)  # the system releases it after a crash
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise self.error("is being written by another sweep; wait for it, or use a new folder") from None
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS) or not self.manifest.exists():
                problem = f"cannot be locked for writing ({error.strerror})"
                raise self.error(f"{problem}; use a writable folder on a disk with file locks") from None
            self.read_only = True
        try:
            yield
        finally:
            lock.release()

    def merged(self, settings: Settings, models: list[Description]) -> tuple[Settings, list[Description]]:
        """What the manifest must say to hold this request too.

        A manifest is written before its runs, which may never finish. Only the finished ones bind a request.
        """
        if not self.manifest.exists():
            return settings, models
        stored, known = self.read_manifest()
        with_runs = known
        with suppress(StoreError):  # a damaged file might be any run, so then the whole manifest binds
            runs = self.load(stored, known)
            with_runs = [model for model, records in zip(known, runs) if records]
            stored = as_reached(stored, runs)
        if not with_runs:
            return settings, models
        try:
            settings = in_stored_spelling(stored, settings, [*with_runs, *models])
            return merged_settings(stored, settings), merged_models(known, models, with_runs)
        except Mismatch as change:
            raise self.mismatch(*change.args) from None

    def _path(self, model: Description, index: int) -> Path:
        return self.folder / model["folder"] / f"{index:05d}.npz"

    def save(self, settings: Settings, model: Description, index: int, record: Record) -> None:
        """Write one run, which has reached the end of ``settings``."""
        data = to_npz(record | {"stamp": np.array(stamp(settings, model, index))})
        write_atomically(self._path(model, index), data)

    def files(self, model: Description) -> list[Path]:
        """The files that hold one run of this model each."""
        return sorted((self.folder / model["folder"]).glob(_RUN_FILES))

    def _loose(self, model: Description) -> Iterator[tuple[int, Record]]:
        for path in self.files(model):
            with suppress(FileNotFoundError):  # packed meanwhile, which is why the pack is read last
                yield int(path.stem), from_npz(path.read_bytes())

    def _packed(self) -> Runs:
        if not self.pack.exists():
            return {}
        with suppress(KeyError, ValueError, TypeError):
            if runs := unpack(from_npz(self.pack.read_bytes())):
                return runs
        raise StoreError(f"{self.pack} is damaged. Restore it, or move it away to have its runs redone.")

    def load(
        self, settings: Settings, models: list[Description], listed: list[Description] | None = None
    ) -> list[dict[int, Record]]:
        """Each model's runs, by index. Of a run's own file and its packed copy, the longer counts.

        Given all the models ``listed`` in the manifest, it warns of finished runs that the manifest hides.
        """
        runs = [dict(self._loose(model)) for model in models]
        packed = self._packed()
        hidden = 0
        for model, records in zip(models, runs):
            for index, record in records.items():
                if not _is_whole(record, settings, model, index):
                    raise _stray(self._path(model, index), "that run")
            for index, record in packed.get(model["folder"], {}).items():
                if _is_whole(record, settings, model, index):
                    records[index] = max(records.get(index, record), record, key=_extent)
                elif index in records:
                    hidden += 1
                else:
                    raise _stray(self.pack, "its runs")
        if listed is not None:
            self._warn_of_hidden(hidden + self._count_unlisted(packed, listed))
        return runs

    def _count_unlisted(self, packed: Runs, listed: list[Description]) -> int:
        """How many runs, packed or not, belong to none of these models."""
        found = {(folder, index) for folder, records in packed.items() for index in records}
        found |= {(path.parent.name, int(path.stem)) for path in self.folder.glob(f"K*-*/{_RUN_FILES}")}
        known = {model["folder"] for model in listed}
        return sum(folder not in known for folder, _ in found)

    def _warn_of_hidden(self, runs: int) -> None:
        if runs:
            _checks.warn(
                f"The store {self.folder} holds {runs} finished runs that its manifest does not describe, "
                f"so they are left out, or a shorter copy is used. None is lost. {_OLDER_MANIFEST}"
            )

    def all_runs(self, settings: Settings, models: list[Description]) -> Runs:
        """What a new pack must hold, so that the old one and the runs' own files can go."""
        packed = self._packed()
        runs = packed.copy()  # with any models that an older manifest does not list
        for model, kept in zip(models, self.load(settings, models)):
            runs[model["folder"]] = kept
            for index, copy in chain(self._loose(model), packed.get(model["folder"], {}).items()):
                frames = copy["positions"]
                beginning = kept[index]["positions"][: len(frames)]
                if not _is_whole(copy, settings, model, index) or not np.array_equal(beginning, frames):
                    raise StoreError(
                        f"{self._path(model, index)} and {self.pack} disagree, so packing would lose a run. "
                        f"{_OLDER_MANIFEST} Otherwise move one of the two away."
                    )
        return runs

    def warn_of_flaw(self, model: Description) -> None:
        """Say that a model's runs are affected by the start of memagg 0.1."""
        _checks.warn(
            f"The store {self.folder} is affected by a fault of memagg 0.1: "
            f"for n_agents = {model['n_agents']:,} its start was not uniform, or two agents had one noise. "
            "Repeat the sweep in a new folder."
        )


def pack_sweep(store: str | os.PathLike[str]) -> None:
    """Gather the runs of a store in one file, ``runs.npz``. It can still be read, resumed and extended.

    Nothing is recomputed, and a kill at any moment loses nothing. Of two copies of a run the longer is kept,
    and if it does not contain the other, nothing is packed.
    """
    source = Store(store)
    source.read_manifest()  # a folder that is no store must not get a lock file
    with source.locked():
        settings, models = source.read_manifest()
        files = [path for model in models for path in source.files(model)]
        if files:
            if source.read_only:
                raise source.error("is read-only; pack a copy")
            data = to_npz(pack(source.all_runs(settings, models)))
            # The new version number goes first, or memagg 0.1 would take the packed store for empty.
            source.write_manifest(settings, models)
            write_atomically(source.pack, data, _PACK_AGAIN)
            sync_folder(source.pack.resolve().parent)
        folders = [source.folder / model["folder"] for model in models]
        for path in files:
            with explained(path, _PACK_AGAIN, "remove"):
                path.unlink()
        for folder in *folders, source.folder:
            with suppress(OSError):
                for path in folder.glob(_PARTIAL_FILES):
                    path.unlink()
                folder.rmdir()  # only if it is empty
