"""Settings for property-based tests: the same examples on every run, however slow the machine."""

import os

from hypothesis import HealthCheck, settings


def seeded(examples):
    """EXAMPLES_TIMES=50 in the environment searches that much harder."""
    return settings(
        max_examples=examples * int(os.environ.get("EXAMPLES_TIMES", 1)),
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.too_slow],
    )
