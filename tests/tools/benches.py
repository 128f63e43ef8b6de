"""What the workbench's tests and its benchmark share."""

import inspect

import numpy as np
import programs
from notebooks import read
from workbench import start_tag

PATIENCE = 120_000  # milliseconds; Python takes seconds to start, and far longer on a busy machine


def program(chapter, changes=""):
    """A chapter's program, with other definitions."""
    return programs.vary(programs.gather(read(chapter).cells), changes)


def bare_page(folder, chapter):
    """A page that has only a chapter's workbench, with the scripts in a folder."""
    address = folder.as_uri()
    style = f'<link rel="stylesheet" href="{address}/workbench.css">'
    script = f'<script defer src="{address}/workbench.js"></script>'
    start = start_tag(chapter, program(chapter), ["samples"] if chapter == "mean-field" else [])
    return f'<!DOCTYPE html><meta charset="utf-8">{style}{script}{start}</memagg-workbench>'


def native_run(code):
    """The states of a program's run, without the page's driver."""
    names = {}
    exec(code, names)
    wanted = [name for name in inspect.signature(names["run"]).parameters if name != "start"]
    return names["run"](*(names[name] for name in wanted))


def native_end(code):
    *_, (_, x, _) = native_run(code)
    return x % 1


def code_in(bench):
    return bench.evaluate("bench => bench.editor.code")


def type_in(bench, code):
    """Replace the editor's text, as by a paste."""
    bench.get_by_role("textbox", name="Python code").press("ControlOrMeta+a")
    bench.page.keyboard.insert_text(code)


def click(bench, name):
    bench.get_by_role("button", name=name, exact=True).click()


def wait_for(bench, condition):
    bench.page.wait_for_function(f"bench => {condition}", arg=bench.element_handle(), timeout=PATIENCE)


def wait_for_end(bench):
    wait_for(bench, "!bench.classList.contains('running')")


def run(bench, code, button="Run"):
    """Run some code to its end, at full speed. Returns the problem that is shown, if any."""
    bench.get_by_label("Pace").select_option(label="Full speed")
    type_in(bench, code)
    click(bench, button)
    wait_for_end(bench)
    return bench.locator(".problem").text_content()


def positions(bench):
    """Those in the picture, coordinate after coordinate."""
    return np.array(bench.evaluate("bench => [...bench.picture.frame.x]"))
