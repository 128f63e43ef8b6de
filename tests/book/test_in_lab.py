"""The six main chapters, and the archive's Markdown, in a real JupyterLab, as a student uses them."""

import shutil
from contextlib import nullcontext

import nbformat
import plain
import pytest
from lab import IDLE, TIMEOUT, notebook, run_all, server, without_myst
from notebooks import BOOK, MAIN, code_cells, is_folded, read, tags
from playwright.sync_api import expect

# An edit to a function in view, which the chapter's sliders must follow.
EDITS = {
    "kernel": ("b[-1] = 1 / epsilon[-1]", "b[:] = 1 / epsilon"),
    "memory-length": ("nu=K - 0.5", "nu=0.5"),
    "mean-field": ("np.exp(-c * perceived)", "1 / (1 + c * perceived)"),
    "steady-states": ('"memoryless": noise**2 / 2', '"memoryless": noise / 2'),
    "one-dimension": ("np.exp(-c * density(x, R))", "np.exp(-c * density(x, R) / 2)"),
    "two-dimensions": ("np.exp(-c * density(x, R))", "np.exp(-c * density(x, R) / 2)"),
}
EDIT_AND_RUN = """async ([old, changed]) => {
    const book = jupyterapp.shell.currentWidget.content;
    const holds = cell => cell.model.type === "code" && cell.model.sharedModel.getSource().includes(old);
    book.activeCellIndex = book.widgets.findIndex(holds);
    book.deselectAll();
    const source = book.activeCell.model.sharedModel;
    source.setSource(source.getSource().replace(old, changed));
    await jupyterapp.commands.execute("notebook:run-cell");
}"""
SOLUTIONS = """() => jupyterapp.shell.currentWidget.content.widgets
    .filter(cell => cell.model.getMetadata("tags")?.includes("solution"))
    .map(cell => [
        cell.node.innerText,
        [...cell.node.querySelectorAll("img")].some(image => image.checkVisibility()),
    ])"""
QUESTION = f"""Why is

{plain.equation("a = b", "7.3")}

:::{{dropdown}} Solution
Because $c_1 < c_2$.
:::
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    for name in MAIN:
        shutil.copy(BOOK / f"{name}.ipynb", folder)
    for name in "companion", "data":
        shutil.copytree(BOOK / name, folder / name)
    return folder


@pytest.fixture(scope="module")
def address(folder):
    with server(folder) as address:
        yield address


def assert_that_no_solution_shows(page, cells):
    solutions = page.evaluate(SOLUTIONS)
    assert len(solutions) == sum("solution" in tags(cell) for cell in cells)
    for text, has_picture in solutions:
        assert text.replace("Show the solution's output", "").split() == ["#", "Solution"]
        assert not has_picture


def move(handle, picture, key):
    """Press a key on a slider, and wait for the new picture."""
    before = picture.get_attribute("src")
    handle.press(key)
    expect(picture).not_to_have_attribute("src", before, timeout=TIMEOUT)


def step_and_back(handle, picture):
    """Move a slider by one place and back. Returns the picture at which it ends."""
    is_at_start = float(handle.get_attribute("aria-valuenow")) == float(handle.get_attribute("aria-valuemin"))
    keys = ["ArrowRight", "ArrowLeft"] if is_at_start else ["ArrowLeft", "ArrowRight"]
    for key in keys:
        move(handle, picture, key)
    return picture.get_attribute("src")


@pytest.mark.parametrize("name", MAIN)
def test_every_slider_moves_its_picture_and_follows_an_edit(name, browser, address):
    cells = code_cells(read(name))
    with notebook(browser, address.format(name)) as page:
        folded = page.locator(".jp-CodeCell .jp-InputPlaceholder")
        expect(folded).to_have_count(sum(map(is_folded, cells)), timeout=TIMEOUT)
        assert_that_no_solution_shows(page, cells)

        assert run_all(page)
        page.wait_for_function(IDLE)
        assert_that_no_solution_shows(page, cells)
        outputs = page.locator(".jp-OutputArea-output").all_text_contents()  # the folded ones too
        assert "no longer holds" not in "".join(outputs)
        panels = page.locator(".jp-CodeCell:has(.noUi-handle)")
        own = panels.filter(has_text="sliders(").first
        expect(own).to_be_visible(timeout=TIMEOUT)
        for panel in panels.all():
            for handle in panel.locator(".noUi-handle").all():
                step_and_back(handle, panel.locator(".widget-html img"))

        picture = own.locator(".widget-html img")
        original = picture.get_attribute("src")
        page.evaluate(EDIT_AND_RUN, EDITS[name])
        assert step_and_back(own.locator(".noUi-handle").first, picture) != original
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")


@pytest.mark.parametrize("has_myst", [True, False])
def test_the_archives_equations_and_folds_work_with_and_without_myst(has_myst, browser, folder, address):
    cells = [nbformat.v4.new_markdown_cell(source) for _, source in plain.cells(QUESTION)]
    metadata = read("kernel").metadata
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / "question.ipynb")
    formula = ".katex" if has_myst else "mjx-container"
    with nullcontext() if has_myst else without_myst(folder):
        with notebook(browser, address.format("question")) as page:
            run_all(page)
            question, answer = (page.locator(".jp-MarkdownCell").nth(place) for place in range(2))
            expect(question.locator(formula)).to_be_visible(timeout=TIMEOUT)
            assert "(7.3)" in question.text_content() and "(1)" not in question.text_content()
            expect(answer).to_have_text("Solution", use_inner_text=True, timeout=TIMEOUT)
            answer.locator("summary").click()
            expect(answer.locator(formula)).to_be_visible(timeout=TIMEOUT)
            page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
