"""Files that are written whole or not at all, and read without pickle."""

import errno
import io
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]
RESUME = "Finished runs are safe: mend this and run the same sweep again."


@contextmanager
def explained(path: Path, remedy: str, action: str = "write") -> Iterator[None]:
    """Put an error of the system in words that name the file and say what to do.

    Windows refuses a file that another program has open with the same error as one that is forbidden.
    """
    try:
        yield
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EBUSY) and os.path.isfile(path):
            remedy = f"If another program has it open, close it there. {remedy}"
        raise OSError(error.errno, f"Could not {action} {path}: {error.strerror}. {remedy}") from None


def write_atomically(path: Path, data: bytes, remedy: str = RESUME) -> None:
    """Afterwards, and after a crash at any point, ``path`` is either whole or as it was.

    As with ``open``, a symbolic link is followed and a file keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{secrets.token_hex(6)}.partial"
    try:
        with explained(path, remedy):
            if os.path.lexists(target) and not target.is_file():
                target.write_bytes(data)  # a pipe or a device must not be replaced
                return
            target.parent.mkdir(exist_ok=True)
            with open(partial, "wb") as file:
                with suppress(OSError):  # a new file, or a disk without permissions
                    shutil.copymode(target, partial)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, target)
    finally:
        with suppress(OSError):
            partial.unlink()


def sync_folder(folder: Path) -> None:
    """Make the renames in a folder survive a power cut, where the system can."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def to_npz(arrays: Mapping[str, Any]) -> bytes:
    """Named arrays as the bytes of a compressed ``.npz`` file."""
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def from_npz(data: bytes) -> Arrays:
    """The inverse of :func:`to_npz`. Damaged data give no arrays."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as file:
            return dict(file)
    except MemoryError:
        raise
    except Exception:  # zipfile, zlib and numpy each fail in their own way
        return {}
