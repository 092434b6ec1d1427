import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def df():
    """Sixty simulated rows, with a response for every family."""
    rng = np.random.default_rng(11)
    x, n = rng.uniform(0, 1, 60), rng.integers(5, 15, 60)
    return pd.DataFrame(
        {
            "x": x,
            "t": rng.integers(1, 30, 60),
            "g": np.tile(["a", "b", "c"], 20),
            "n": n,
            "w": rng.uniform(0.5, 2, 60),
            "y": rng.binomial(1, 0.25 + 0.4 * x),
            "k": rng.binomial(n, 0.25 + 0.4 * x),
            "count": rng.poisson(4 + 5 * x),
            "z": rng.gamma(9, (2 + 2 * x) / 9),
        }
    )
