"""A Sphinx extension that makes a build without --all give the same pages as one with it.

Sphinx runs a notebook again when its file has changed. Here it runs all of them again when anything
that they use has changed, and after a build that failed or was stopped.
"""

import hashlib
import time
from pathlib import Path
from typing import Any

import sources

INPUTS = "memagg", "book/companion", "book/data", "book/_ext", "requirements.txt"


def digest(root: Path) -> str:
    """A hash of the inputs' names and contents."""
    total = hashlib.sha256()
    for path in sources.files(root, *INPUTS):
        total.update(bytes(path) + hashlib.sha256((root / path).read_bytes()).digest())
    return total.hexdigest()


def _trust_only_a_success(app: Any) -> None:
    """Forget the pages read so far, unless the last build ran to its end without a warning.

    Otherwise a failed page would count as read, and the next build would pass without a word. It is
    success that leaves a mark, because a build that is stopped has no chance to record its failure.
    """
    mark = Path(app.doctreedir, "succeeded")
    if not mark.exists():
        Path(app.doctreedir, "environment.pickle").unlink(missing_ok=True)
    mark.unlink(missing_ok=True)

    def record_success(app: Any, error: Exception | None) -> None:
        if not error and not app._warncount:
            mark.touch()

    app.connect("build-finished", record_success, priority=900)


def setup(app: Any) -> dict[str, Any]:
    began = time.time_ns() // 1000

    def after_reading(app: Any, env: Any) -> set[str]:
        # Sphinx dates a page from the end of its run, and so would miss an edit saved during the run.
        # The other pages keep their date, since their figures are newer than the start of the build.
        for name in env.all_docs:
            source = Path(env.doc2path(name))
            if source.exists() and source.stat().st_mtime_ns // 1000 > began:
                env.all_docs[name] = began
        return env.found_docs  # write them all, since each sidebar shows every title

    # Sphinx reads every page again when such a value differs from the last build's.
    app.add_config_value("inputs_digest", digest(Path(app.srcdir)), "env")
    app.connect("env-updated", after_reading)
    _trust_only_a_success(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
