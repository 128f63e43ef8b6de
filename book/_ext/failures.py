"""A Sphinx extension that fails the build when a notebook fails, as on a false claim, even without -W."""

from typing import Any

from myst_nb.sphinx_ import NbMetadataCollector
from sphinx.util import logging


def _judge(app: Any, error: Exception | None) -> None:
    if error:
        return
    runs = {name: NbMetadataCollector.get_exec_data(app.env, name) for name in sorted(app.env.found_docs)}
    failed = [name for name, run in runs.items() if run and not run["succeeded"]]
    if failed:
        logging.getLogger(__name__).error("These notebooks did not run to their end: %s", ", ".join(failed))
        app.statuscode = 1


def setup(app: Any) -> dict[str, Any]:
    app.connect("build-finished", _judge)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
