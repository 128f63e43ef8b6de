"""Opens the built pages as a reader with no network would, from files or from a server on loopback."""

import threading
from contextlib import ExitStack, contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from notebooks import BOOK

PAGES = sorted(path.stem for path in BOOK.iterdir() if path.suffix in (".ipynb", ".md"))
PHONE = {"viewport": {"width": 375, "height": 700}, "reduced_motion": "reduce"}
# Puts an output of our own at the top of a page, where the page's styles apply to it.
SHOW = """(article, html) => article.insertAdjacentHTML(
    "afterbegin", `<div class="cell"><div class="cell_output" id="sample">${html}</div></div>`)"""


@contextmanager
def watched_pages(browser):
    """Gives a function that opens a file. A script error or an outside request fails at the block's end."""
    problems = []

    def open_page(path, query="", **options):
        page = contexts.enter_context(browser.new_context(offline=True, **options)).new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda message: message.type != "error" or problems.append(message.text))
        page.on("requestfailed", lambda request: problems.append(f"failed: {request.url}"))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r.url))
        page.goto(path.as_uri() + query)
        return page

    with ExitStack() as contexts:
        yield open_page
        seen = list(problems)
    assert not seen


@contextmanager
def serving(folder):
    """Gives the address at which a folder is served."""
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
