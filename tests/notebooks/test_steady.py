"""A slow machine changes neither a test's verdict nor a stored output."""

import os
import subprocess
import sys

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from tests.notebooks.chapters import ROOT, outputs, read
from tests.notebooks.running import nbval

# What a long bootstrap does once its delay is over, and what a kernel would do if it had no font cache.
SLOW = """\
import glob, matplotlib, tqdm
print(bool(glob.glob(matplotlib.get_cachedir() + "/fontlist*")))
for _ in tqdm.tqdm(range(3), delay=0):
    pass"""


def test_refresh_and_nbval_show_no_progress_bar_and_find_the_fonts_ready(tmp_path):
    kernel = {"name": "python3", "display_name": "Python 3"}
    file = tmp_path / "slow.ipynb"
    nbformat.write(new_notebook(cells=[new_code_cell(SLOW)], metadata={"kernelspec": kernel}), file)
    env = {name: value for name, value in os.environ.items() if not name.startswith("TQDM_")}
    command = [sys.executable, "-m", "tests.notebooks.refresh", file]
    subprocess.run(command, cwd=ROOT, env=env | {"MPLCONFIGDIR": str(tmp_path / "one")}, check=True)
    assert [(output.name, output.text) for output in outputs(read(file))] == [("stdout", "True\n")]
    done = nbval(file, env | {"MPLCONFIGDIR": str(tmp_path / "two")})
    assert done.returncode == 0, done.stdout
