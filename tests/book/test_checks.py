"""Who is forgiven a false claim, and what a solution shows, in a real kernel."""

import os

import kernels
import pytest
from jupyter_client.manager import KernelManager
from lab import readers_environment
from notebooks import BOOK

FALSE = "with check('Two and two make five.'):\n    assert 2 + 2 == 5"
SOLUTION = f"""\
fold_output()
print("a < b")
plt.plot([0, 1])
{FALSE}
6 * 7"""


@pytest.fixture(scope="module")
def run():
    """Runs a cell as a person's front end does, or as a batch does. Returns its status and its outputs."""
    manager = kernels.without_ports(KernelManager)()
    environment = readers_environment()
    environment.pop("MPLBACKEND", None)
    manager.start_kernel(cwd=os.fspath(BOOK), env=environment)
    client = manager.client()
    client.start_channels()

    def run(source, by_hand=True, **variables):
        messages = []
        variables = {"MEMAGG_STRICT": "", "MEMAGG_STATIC": ""} | variables
        client.execute_interactive(f"import os; os.environ.update({variables})", timeout=120)
        reply = client.execute_interactive(
            source, allow_stdin=by_hand, stop_on_error=False, output_hook=messages.append, timeout=120
        )
        shown = "stream", "display_data", "execute_result"
        return reply["content"]["status"], [each["content"] for each in messages if each["msg_type"] in shown]

    try:
        client.wait_for_ready(120)
        run("from companion.checks import check, fold_output\nimport matplotlib.pyplot as plt")
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    "by_hand, setting, status",
    [
        (True, "", "ok"),
        (True, "0", "ok"),
        (True, "1", "error"),
        (False, "", "error"),
        (False, "0", "ok"),
        (False, "False", "ok"),
        (False, "yes", "error"),
    ],
)
def test_only_a_person_is_forgiven_a_false_claim_unless_the_setting_overrules(run, by_hand, setting, status):
    outcome, outputs = run(FALSE, by_hand, MEMAGG_STRICT=setting)
    assert outcome == status
    assert ("no longer holds" in str(outputs)) == (status == "ok")


def test_all_that_a_solution_shows_is_in_one_closed_fold(run):
    status, (output,) = run(SOLUTION)
    fold = output["data"]["text/html"]
    assert status == "ok" and fold.startswith("<details><summary") and fold.endswith("</details>")
    for part in "a &lt; b", "no longer holds", "<pre>42</pre>", '<img src="data:image/png;base64,iVBOR':
        assert part in fold


@pytest.mark.parametrize("by_hand, status", [(True, "ok"), (False, "error")])
def test_the_cell_after_a_solution_is_not_folded(run, by_hand, status):
    assert run(SOLUTION, by_hand)[0] == status
    assert run("print('open', end='')")[1][0]["text"] == "open"
    assert run("6 * 7")[1][0]["data"] == {"text/plain": "42"}


def test_a_silent_solution_shows_no_fold(run):
    assert run("fold_output()") == ("ok", [])


def test_the_site_gets_a_solutions_output_as_it_is(run):
    assert run("fold_output()\nprint('open', end='')", MEMAGG_STATIC="1")[1][0]["text"] == "open"
