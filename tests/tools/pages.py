"""Opens the built pages as a reader with no network would."""

from contextlib import ExitStack, contextmanager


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
