"""What the package leaves under a cell, in a real kernel."""

import base64
import io

import kernels
import nbclient
import pytest
from jupyter_client.manager import AsyncKernelManager
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image

PLOT = "memagg.plots.use_style()\nplt.plot([0, 1]);"
CELLS = [
    "import memagg\nrun = memagg.simulate(memagg.Model(1), 0.1, progress=True)",
    "import matplotlib.pyplot as plt\nfrom matplotlib_inline.backend_inline import set_matplotlib_formats",
    f"plt.figure()\nplt.close()\nset_matplotlib_formats('svg')\n{PLOT}",
    f"set_matplotlib_formats('png')\n{PLOT}",
    f"%config InlineBackend.figure_formats = ['svg']\n{PLOT}",
]


@pytest.fixture(scope="module")
def outputs():
    notebook = new_notebook(cells=[new_code_cell(cell) for cell in CELLS])
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MPLBACKEND", raising=False)
        nbclient.execute(notebook, kernel_manager_class=kernels.without_ports(AsyncKernelManager))
    return [cell.outputs for cell in notebook.cells]


def test_a_progress_bar_stays_off_the_pink_stream(outputs):
    assert {output.name for output in outputs[0]} == {"stdout"}


def test_the_style_doubles_a_figures_pixels_and_keeps_its_size(outputs):
    (after,) = outputs[3]
    image = Image.open(io.BytesIO(base64.b64decode(after.data["image/png"])))
    assert after.metadata["image/png"]["width"] == image.width // 2 == pytest.approx(6 * 120, rel=0.05)


def test_the_style_respects_a_format_that_the_user_chose(outputs):
    assert "image/svg+xml" in outputs[2][0].data and "image/svg+xml" in outputs[4][0].data
