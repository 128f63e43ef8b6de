"""A sweep on disk: ``manifest.json``, and one ``.npz`` file for each finished run."""

import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from .._version import __version__
from .plan import IDENTITY, Spec, stamp
from .task import Record

FORMAT, FORMAT_VERSION = "memagg-sweep", 1
_SETTINGS = {"t_end", "dt", "seed", "record", "track", "dbscan", "speeds", "nucleus"}


class StoreError(ValueError):
    """A sweep's folder is damaged, in use, or was made with other parameters. Nothing in it was changed."""


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards, and after a crash at any point, ``path`` is either whole or as it was."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(exist_ok=True)
        with open(partial, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except OSError as error:
        remedy = "Finished runs are safe: mend this and run the same sweep again."
        raise OSError(error.errno, f"Could not write {path}: {error.strerror}. {remedy}") from None
    finally:
        if partial.exists():
            partial.unlink()


class Store:
    """Reads and writes one folder."""

    def __init__(self, folder: Any) -> None:
        if not isinstance(folder, str | os.PathLike):
            raise TypeError(f"store must be the path of a folder; got {folder!r}.")
        self.folder = Path(folder).expanduser()
        self.manifest = self.folder / "manifest.json"

    def _error(self, text: str) -> StoreError:
        return StoreError(f"The store {self.folder} {text}.")

    def read_manifest(self) -> tuple[Spec, list[Spec]]:
        """The settings and the models."""
        if not self.manifest.is_file():
            raise self._error("has no manifest.json; give the folder that a sweep wrote")
        try:
            content = json.loads(self.manifest.read_bytes())
            if content["format"] != FORMAT or content["format_version"] <= FORMAT_VERSION:
                settings, specs = content["settings"], content["models"]
                whole = all(spec.keys() >= {"folder", "steepness", *IDENTITY} for spec in specs)
                if content["format"] != FORMAT or settings.keys() != _SETTINGS or not whole:
                    raise ValueError
                return settings, specs
        except (ValueError, KeyError, TypeError, AttributeError):
            raise self._error("has a damaged manifest.json; restore it, or use a new folder") from None
        raise self._error(f"has format version {content['format_version']}; upgrade memagg to read it")

    @contextmanager
    def writing(self, settings: Spec, specs: list[Spec]) -> Iterator[None]:
        """Lock the folder, and create it or check that this sweep belongs in it."""
        if self.folder.is_file() or (not self.manifest.exists() and any(self.folder.glob("[!.]*"))):
            raise self._error("holds other files and no manifest.json; use a new folder")
        self.folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(self.folder / ".lock", timeout=0)  # the system releases it after a crash
        try:
            lock.acquire()
        except filelock.Timeout:
            raise self._error("is being written by another sweep; wait for it, or use a new folder") from None
        try:
            known = self._compatible(settings, specs) if self.manifest.exists() else []
            new = [spec for spec in specs if spec["folder"] not in {each["folder"] for each in known}]
            if new:
                head = {"format": FORMAT, "format_version": FORMAT_VERSION, "memagg_version": __version__}
                content = head | {"settings": settings, "models": known + new}
                write_atomically(self.manifest, json.dumps(content, indent=1).encode() + b"\n")
            yield
        finally:
            lock.release()

    def _compatible(self, settings: Spec, specs: list[Spec]) -> list[Spec]:
        """The stored models, if the settings agree and one list of models contains the other."""
        stored, known = self.read_manifest()
        changes = [(name, stored[name], value) for name, value in settings.items() if stored[name] != value]
        both = {spec["folder"] for spec in known} & {spec["folder"] for spec in specs}
        left, extra = ([spec for spec in each if spec["folder"] not in both] for each in (known, specs))
        if left and extra:
            new = extra[0]
            old = min(left, key=lambda spec: sum(spec[name] != new[name] for name in IDENTITY))
            name = next((name for name in IDENTITY if old[name] != new[name]), "folder")
            if name == "response" and None not in (old["steepness"], new["steepness"]):
                name = "steepness"
            changes.append((name, old[name], new[name]))
        if changes:
            remedy = "Repeat its parameters to resume it, or use a new folder"
            raise self._error("was made with {} = {}, not {}. {}".format(*changes[0], remedy))
        return known

    def save(self, settings: Spec, spec: Spec, index: int, record: Record) -> None:
        """Write one finished run."""
        buffer, arrays = io.BytesIO(), record | {"stamp": np.array(stamp(settings, spec, index))}
        np.savez_compressed(buffer, **arrays)  # type: ignore[arg-type]
        write_atomically(self.folder / spec["folder"] / f"{index:05d}.npz", buffer.getvalue())

    def load(self, settings: Spec, spec: Spec) -> dict[int, Record]:
        """All finished runs of one model, by index."""
        needed = {"positions", "version", *(["history", "checksums"] if settings["track"] else [])}
        needed |= {"speeds"} if settings["speeds"] else set()
        records = {}
        for path in sorted((self.folder / spec["folder"]).glob("[0-9]" * 5 + ".npz")):
            data, index = path.read_bytes(), int(path.stem)
            try:
                with np.load(io.BytesIO(data), allow_pickle=False) as file:
                    record = dict(file)
                good = record.pop("stamp") == stamp(settings, spec, index) and needed <= record.keys()
            except Exception:  # zipfile, zlib and numpy each fail in their own way
                good = False
            if not good:
                raise StoreError(
                    f"{path} is damaged, or does not match the manifest. "
                    "Move it away, and the sweep will redo that run."
                )
            records[index] = record
        return records
