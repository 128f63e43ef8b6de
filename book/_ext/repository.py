"""A Sphinx extension that links the pages to their repository and to Binder, when GitHub builds them.

It also knows the site's own address: that of GitHub Pages, or the one in ``MEMAGG_SITE``.
"""

import os
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

GITHUB = "https://github.com"


def theme_options(environment: Mapping[str, str]) -> dict[str, Any]:
    """The theme's settings. Anywhere else the repository is unknown, so there are no buttons."""
    if "GITHUB_REPOSITORY" not in environment:
        return {"repository_url": "", "launch_buttons": {}}
    server = environment.get("GITHUB_SERVER_URL", GITHUB)
    return {
        "repository_url": f"{server}/{environment['GITHUB_REPOSITORY']}",
        "repository_provider": "github",
        "repository_branch": environment.get("GITHUB_SHA", "main"),  # what these pages were built from
        "use_repository_button": True,
        "use_issues_button": True,
        "launch_buttons": {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"},
    }


def site_address(environment: Mapping[str, str]) -> str | None:
    """Where the site is published, with a slash at the end, or None if that is unknown."""
    if given := environment.get("MEMAGG_SITE"):
        parts = urlsplit(given)
        if parts.scheme not in ("http", "https") or not parts.netloc or parts.query or parts.fragment:
            raise ValueError(f"MEMAGG_SITE must be like https://example.org/book/, and not {given!r}.")
        return given.removesuffix("index.html").rstrip("/") + "/"
    if "GITHUB_REPOSITORY" not in environment or environment.get("GITHUB_SERVER_URL", GITHUB) != GITHUB:
        return None
    owner, name = environment["GITHUB_REPOSITORY"].split("/")
    host = f"{owner.lower()}.github.io"
    return f"https://{host}/" if name.lower() == host else f"https://{host}/{name}/"


def _configure(app: Any, config: Any) -> None:
    site_address(os.environ)  # a wrong one is refused now, and not after the notebooks have run
    config.html_theme_options.update(theme_options(os.environ))


def setup(app: Any) -> dict[str, Any]:
    app.connect("config-inited", _configure)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
