"""A Sphinx extension that keeps the addresses of pages whose content has moved into others."""

import json
import string
from pathlib import Path
from typing import Any

# For each old page: where it leads (""), and where those of its anchors lead that went elsewhere.
MOVED = {
    "box-and-start": {
        "": "four-hundred.html#a-wider-box",
        "#the-start-from-rest": "birth.html#the-start-from-rest",
        "#equation-none": "birth.html#the-start-from-rest",
    },
    "which-response": {"": "claims.html"},
}
# Relative addresses, so that it works from a file too. Only a script can read the anchor.
PAGE = string.Template("""\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="robots" content="noindex">
<title>This page has moved</title>
<script>location.replace($targets[location.hash] ?? "$target")</script>
<noscript><meta http-equiv="refresh" content="0; url=$target"></noscript>
<p>This page is now part of <a href="$target">another</a>.</p>
</html>
""")


def _write_redirects(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    for name, targets in MOVED.items():
        page = PAGE.substitute(targets=json.dumps(targets), target=targets[""])
        Path(app.outdir, "book", f"{name}.html").write_text(page, "utf-8")


def setup(app: Any) -> dict[str, Any]:
    app.connect("build-finished", _write_redirects)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
