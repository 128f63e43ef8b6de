import pytest


@pytest.fixture(scope="session")
def site(root, need):
    """The built book, with its workbench."""
    folder = root / "_build/html"
    has_workbench = (folder / "_static/workbench/workbench.js").exists()
    need(has_workbench, "the book has no workbench; install npm, and run make book")
    return folder
