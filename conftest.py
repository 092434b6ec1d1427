"""Stored outputs come from the simulated stand-ins, so the tests must not see originals that a user has fetched."""

import os
import tempfile


def pytest_configure(config):
    os.environ["GLMKIT_TEST_ORIGINALS"] = os.environ.get("GLMKIT_DATA", "")
    empty = tempfile.TemporaryDirectory()
    config.add_cleanup(empty.cleanup)
    os.environ["GLMKIT_DATA"] = empty.name
