"""What keeps a run's outcome free of the machine's speed and the user's files. Also a pytest plugin."""

import os
import tempfile
from importlib import import_module
from unittest.mock import patch

import pytest
from nbval import plugin

PATIENCE = 1800  # seconds; only a hang takes this long
VARIABLES = {
    "TQDM_DISABLE": "1",  # a progress bar shows only if the work has taken a while
    # Every core has a worker, and threads on top of that would fight.
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")},
    "VECLIB_MAXIMUM_THREADS": "1",
}


def prepare():
    """Set up this process and those that it starts. Returns a scratch folder, to be cleaned up."""
    scratch = tempfile.TemporaryDirectory()
    os.environ.setdefault("GLMKIT_TEST_ORIGINALS", os.environ.get("GLMKIT_DATA", ""))
    # tqdm reads its variable on import. This process keeps its bars, so that they can be tested.
    os.environ.pop("TQDM_DISABLE", None)
    import_module("tqdm")
    # Stored outputs come from the stand-ins, not from fetched originals.
    os.mkdir(data := os.path.join(scratch.name, "data"))
    # Kernels that share IPython's history wait for each other, and say so.
    os.environ.update(VARIABLES, GLMKIT_DATA=data, IPYTHONDIR=scratch.name)
    import_module("matplotlib.font_manager")  # builds the font cache, which a slow kernel would announce
    return scratch


class PatientKernel(plugin.RunningKernel):
    """nbval gives a new kernel ten seconds to reply, and has no option for that."""

    def await_reply(self, msg_id, timeout=None):
        return super().await_reply(msg_id, PATIENCE)


def pytest_configure(config):
    config.add_cleanup(prepare().cleanup)
    config.option.nbval_kernel_startup_timeout = PATIENCE
    patient = patch.object(plugin, "RunningKernel", PatientKernel)
    patient.start()
    config.add_cleanup(patient.stop)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if isinstance(item, plugin.IPyNbCell):
        item.output_timeout = PATIENCE  # nbval's is five seconds
