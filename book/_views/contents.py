"""The book's title and its pages in order, as _config.yml and _toc.yml give them."""

from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "_build"
SITE = BUILD / "html"


def settings(name: str) -> dict[str, Any]:
    """One of the YAML files at the top of the repository."""
    return yaml.safe_load((ROOT / name).read_text("utf-8"))


def parts() -> dict[str, str]:
    """Each page's name, and the caption of the part that it belongs to, if any."""
    toc = settings("_toc.yml")
    found = {Path(toc["root"]).name: ""}
    for part in toc["parts"]:
        for chapter in part["chapters"]:
            found[Path(chapter["file"]).name] = part.get("caption", "")
    return found
