"""What the views share with the build. Sphinx finds these modules by their folder, and so must we."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "_ext"))

from course_notebooks import write as write_notebooks
from repository import site_address

__all__ = ["site_address", "write_notebooks"]
