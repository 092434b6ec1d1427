"""Build the two simulated stand-ins from summary figures alone. No original row is read.

    python datasets/simulate_stand_ins.py [FOLDER]

For each: draw many data sets from a plausible model, keep the one nearest to the figures, move its
covariate as little as possible until the figures are met, and put the covariate back on a grid.
The fitter here is its own, so that the files do not depend on the package they are used to teach.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import RandomState  # unlike Generator, its stream is the same in every NumPy version
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.special import expit, ndtr, xlogy

Array = NDArray[np.float64]
SEED = 1


def fit(X: Array, y: Array, model: str, beta: Array) -> tuple[Array, Array, Array]:
    """Fisher scoring from a nearby start: the estimate, its covariance and the fitted means."""
    for _ in range(100):
        eta = X @ beta
        if model == "poisson":
            mu = slope = variance = np.exp(eta)
        elif model == "logit":
            mu = expit(eta)
            slope = variance = mu * expit(-eta)
        else:
            mu, slope = ndtr(eta), np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi)
            variance = mu * ndtr(-eta)
        cov = np.linalg.inv((X.T * (slope**2 / variance)) @ X)
        step = cov @ (X.T @ (slope / variance * (y - mu)))
        if np.abs(step / beta).max() < 1e-11:
            return beta, cov, mu
        beta = beta + step
    raise RuntimeError(f"The {model} fit did not converge.")


def with_se(function: Callable[[Array], float], beta: Array, cov: Array) -> list[float]:
    """A function of the coefficients and its delta-method standard error, by complex steps."""
    gradient = np.array([np.imag(function(beta + 1e-30j * unit)) for unit in np.eye(len(beta))]) / 1e-30
    return [function(beta), np.sqrt(gradient @ cov @ gradient)]


# By model: two coefficients, their SEs, the deviance, and the latent age's mean, its SE, SD and its SE.
JUUL = np.array(
    [
        [-11.37034, 0.862328, 1.06350, 0.081066, 197.3901, 13.18563, 0.11853, 1.15965, 0.10902],
        [-20.01321, 1.517289, 2.02839, 0.154378, 200.6643, 13.19011, 0.11950, 1.19542, 0.12163],
        [-29.06051, 11.28672, 2.70431, 1.04948, 198.0464, 13.17970, 0.11890, 1.17001, 0.11055],
    ]
)


def juul_misfit(age: Array, y: Array) -> Array:
    """Relative differences from the table above."""

    def centre(b: Array) -> float:
        return -b[0] / b[1]

    def lognormal_mean(b: Array) -> float:
        return np.exp(centre(b) + 0.5 / b[1] ** 2)

    models = [
        ("probit", age, centre, lambda b: 1 / b[1]),
        ("logit", age, centre, lambda b: np.pi / np.sqrt(3) / b[1]),
        ("probit", np.log(age), lognormal_mean, lambda b: lognormal_mean(b) * np.expm1(b[1] ** -2) ** 0.5),
    ]
    table = []
    for (link, x, mean, sd), wanted in zip(models, JUUL, strict=True):
        beta, cov, mu = fit(np.vander(x, 2, increasing=True), y, link, wanted[:2])
        deviance = -2 * np.log(np.where(y == 1, mu, 1 - mu)).sum()
        table.append(
            [*beta, *np.diag(cov) ** 0.5, deviance, *with_se(mean, beta, cov), *with_se(sd, beta, cov)]
        )
    return (np.array(table) / JUUL - 1).ravel()


def draw_juul(random: RandomState) -> tuple[Array, Array]:
    """519 girls, fewer of them at the older ages, of whom exactly 263 have reached menarche."""
    while True:
        age = 8.02 + 11.96 * random.beta(1.05, 1.25, 519)
        y = (random.normal(13.19, 1.16, 519) <= age).astype(float)
        if y.sum() == 263:
            return age, y


THETA, OMEGA = 12.91197, 12.31175
HOGE_VELUWE = np.array(
    [
        *[11.92985, 277.4613],  # likelihood ratio for the square, deviance
        *[THETA, 1.609386, OMEGA, 1.902526],  # each with its SE
        *[15.937037, 22.87, 1.821029],  # mean and variance of the dates, z for mean date against optimum
        *[7.97694e-2, -9.308596e-3, 2.550195e-4, 1.159672e-3, -3.369024e-5, 1.039306e-6],  # covariance
        1.89,  # smallest fitted mean
    ]
)
# The mean date and the deviance count for more: the first is known exactly, and the second's
# p-value is very sensitive. The variance and the smallest mean, known to few digits, count for less.
HOGE_VELUWE_WEIGHTS = np.array([1, 5, 1, 1, 1, 1, 10, 0.5, 1, 1, 1, 1, 1, 1, 1, 0.5])


def hoge_veluwe_misfit(t: Array, y: Array) -> Array:
    """Weighted relative differences from the figures above, and any excess over five means of 4 or less."""
    X = np.vander(t, 3, increasing=True)
    beta, cov, mu = fit(X, y, "poisson", np.array([1.42, THETA / OMEGA**2, -0.5 / OMEGA**2]))
    mu_line = fit(X[:, :2], y, "poisson", np.array([2.4, -0.03]))[2]
    theta, theta_se = with_se(lambda b: -b[1] / (2 * b[2]), beta, cov)
    figures = [
        *[2 * y @ np.log(mu / mu_line), 2 * xlogy(y, y / mu).sum()],
        *[theta, theta_se, *with_se(lambda b: (4 * b[2] ** 2) ** -0.25, beta, cov)],
        *[t.mean(), t.var(ddof=1), (t.mean() - theta) / np.sqrt(theta_se**2 + t.var(ddof=1) / len(t))],
        *cov[np.triu_indices(3)],
        mu.min(),
    ]
    fifth, sixth = np.sort(mu)[4:6]
    wrong_side_of_4 = max(fifth - 3.99, 0) + max(4.01 - sixth, 0)
    return np.append((figures / HOGE_VELUWE - 1) * HOGE_VELUWE_WEIGHTS, 0.05 * wrong_side_of_4)


def draw_hoge_veluwe(random: RandomState) -> tuple[Array, Array]:
    """135 broods, five of them late, with exactly 886 fledglings and 14 complete failures."""
    while True:
        # The covariance of the coefficients implies dates with heavy tails on both sides.
        t = 15.4 + 3.3 * random.standard_t(4, 200)
        t = np.concatenate([t[(t > 1) & (t < 25.5)][:130], random.uniform(28, 32.5, 4), [33]])
        clutch = np.round(random.normal(9.4 * np.exp(-((t - THETA) ** 2) / (2 * OMEGA**2)), 1.5))
        y = random.binomial(clutch.clip(1).astype(int), random.beta(3.5, 0.65, 135)).clip(1).astype(float)
        y[random.choice(135, 14, replace=False)] = 0
        if y.sum() == 886:
            return t, y


@dataclass(frozen=True)
class StandIn:
    columns: tuple[str, str]
    draw: Callable[[RandomState], tuple[Array, Array]]
    misfit: Callable[[Array, Array], Array]
    per_unit: int  # grid points to a unit of the covariate
    rounds: int  # of polishing on the grid

    def build(self) -> pd.DataFrame:
        random = RandomState(SEED)
        x, y = self.nearest([self.draw(random) for _ in range(500)])
        ticks = self.polish(np.round(self.adjust(x, y) * self.per_unit), y, random)
        frame = pd.DataFrame(dict(zip(self.columns, [ticks / self.per_unit, y.astype(int)], strict=True)))
        return frame.sort_values(list(self.columns), ignore_index=True)

    def nearest(self, draws: list[tuple[Array, Array]]) -> tuple[Array, Array]:
        """By Mahalanobis distance: the figures are so correlated that a small gap can be hard to close."""
        misfits = np.array([self.misfit(x, y) for x, y in draws])
        sizes = np.linalg.norm(misfits, axis=1)
        spread = np.cov(misfits[sizes < np.median(sizes)].T) + 1e-8 * np.eye(misfits.shape[1])
        return draws[np.argmin((misfits.T * np.linalg.solve(spread, misfits.T)).sum(axis=0))]

    def adjust(self, x: Array, y: Array) -> Array:
        """Gauss-Newton steps of least length, damped less and less."""
        for damping in np.geomspace(1e-2, 1e-4, 12):
            misfit = self.misfit(x, y)
            J = np.array([self.misfit(x + 1e-3 * unit, y) - misfit for unit in np.eye(len(x))]).T / 1e-3
            step = J.T @ np.linalg.solve(J @ J.T + damping**2 * np.eye(len(J)), misfit)
            x = x - step / max(1, np.abs(step).max())
        return x

    def polish(self, ticks: Array, y: Array, random: RandomState) -> Array:
        """Undo the harm of rounding, by moving up to four rows at a time to a neighbouring grid point."""
        misfit = self.misfit(ticks / self.per_unit, y)
        for _ in range(self.rounds):
            moves = np.eye(len(y))[random.choice(len(y), 100)] * random.choice([-1, 1], (100, 1))
            moves[0] = 0
            effects = np.array([self.misfit((ticks + move) / self.per_unit, y) - misfit for move in moves])
            # Effects nearly add, so look for two pairs of moves that together cancel the misfit.
            first, second = np.triu_indices(len(moves))
            pairs = effects[first] + effects[second]
            tree, wanted = KDTree(pairs), -misfit - pairs
            far_enough = 1.01 * np.sort(tree.query(wanted[:200])[0])[40]  # only the best 41 are tried
            left, partner = tree.query(wanted, distance_upper_bound=far_enough)
            pair_moves = moves[first] + moves[second]
            best = np.flatnonzero(left <= np.sort(left)[40] * (1 + 1e-6))
            for trial in ticks + pair_moves[best] + pair_moves[np.take(partner, best)]:
                trial_misfit = self.misfit(trial / self.per_unit, y)
                if trial_misfit @ trial_misfit < misfit @ misfit * (1 - 1e-6):
                    ticks, misfit = trial, trial_misfit
            # Equal rows tie. Sorting makes the result the same whichever of them was moved.
            order = np.lexsort([y, ticks])
            ticks, y[:] = ticks[order], y[order]
        return ticks


STAND_INS = {
    "juul": StandIn(("age", "menarche"), draw_juul, juul_misfit, per_unit=100, rounds=10),
    "hoge_veluwe": StandIn(("t", "y"), draw_hoge_veluwe, hoge_veluwe_misfit, per_unit=2, rounds=100),
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, stand_in in STAND_INS.items():
        file = folder / f"{name}_simulated.csv"
        stand_in.build().to_csv(file, index=False, lineterminator="\n")
        print(f"Wrote {file}")
