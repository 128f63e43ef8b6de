import pytest
from pages import watched_pages

DESKTOP = {"width": 1280, "height": 720}


@pytest.fixture(scope="module")
def open_new_page(browser):
    """A script error or an outside request fails the module's last test."""
    with watched_pages(browser) as open_page:
        yield open_page


@pytest.fixture(scope="module")
def idle_pages():
    """Each with the options that an open page cannot change."""
    return []


@pytest.fixture
def open_page(open_new_page, idle_pages):
    """As in the other folders, but it loads into an earlier test's page, for a third of the work."""
    taken = []

    def open_page(path, query="", viewport=DESKTOP, reduced_motion="no-preference", **fixed):
        page = next((page for page, options in idle_pages if options == fixed), None)
        if page:
            idle_pages.remove((page, fixed))
            page.set_viewport_size(viewport)
            page.emulate_media(reduced_motion=reduced_motion)
            page.goto(path.as_uri() + query)
        else:
            page = open_new_page(path, query, viewport=viewport, reduced_motion=reduced_motion, **fixed)
        taken.append((page, fixed))
        return page

    yield open_page
    idle_pages.extend(taken)
