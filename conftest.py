"""Stored outputs come from the simulated stand-ins, so tests must not see a user's fetched originals."""

import os
import tempfile


def pytest_configure(config):
    os.environ["GLMKIT_TEST_ORIGINALS"] = os.environ.get("GLMKIT_DATA", "")
    empty = tempfile.TemporaryDirectory()
    config.add_cleanup(empty.cleanup)
    os.environ["GLMKIT_DATA"] = empty.name
