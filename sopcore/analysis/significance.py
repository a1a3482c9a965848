"""Rank tests: two settings, several on one instance, and several on several instances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

ALPHA = 0.05


def _stats() -> Any:
    import scipy.stats  # takes a second, which the first page should not wait for

    return scipy.stats


@dataclass(frozen=True)
class Test:
    """``scores`` are mean ranks or rank sums, so lower is better. ``pairwise`` holds corrected p-values."""

    name: str
    statistic: float
    p: float
    scores: NDArray[np.float64]
    pairwise: NDArray[np.float64]

    def differs(self, a: int, b: int) -> bool:
        return bool(self.p < ALPHA and self.pairwise[a, b] < ALPHA)


def _ranks(samples: Sequence[ArrayLike]) -> list[NDArray[np.float64]]:
    sizes = [np.size(sample) for sample in samples]
    return np.split(_stats().rankdata(np.concatenate(samples)), np.cumsum(sizes)[:-1])


def rank_sum(first: ArrayLike, second: ArrayLike) -> Test:
    """Wilcoxon's rank-sum (Mann-Whitney) test, two-sided."""
    ranks = _ranks([first, second])
    result = _stats().mannwhitneyu(*ranks)
    p = float(result.pvalue) if np.ptp(np.concatenate(ranks)) else 1.0
    scores = np.array([r.mean() for r in ranks])
    return Test("Wilcoxon rank-sum", float(result.statistic), p, scores, np.array([[1, p], [p, 1]]))


def kruskal_dunn(samples: Sequence[ArrayLike]) -> Test:
    """Kruskal-Wallis, then Dunn's test of every pair with Bonferroni's correction."""
    ranks, k = _ranks(samples), len(samples)
    means, sizes = np.array([r.mean() for r in ranks]), np.array([len(r) for r in ranks])
    variance = np.concatenate(ranks).var(ddof=1)  # N(N + 1)/12, less the correction for ties
    if not variance:
        return Test("Kruskal-Wallis", 0.0, 1.0, means, np.ones((k, k)))
    statistic, p = _stats().kruskal(*ranks)
    z = np.abs(means - means[:, None]) / np.sqrt(variance * (1 / sizes + 1 / sizes[:, None]))
    pairwise = np.minimum(2 * _stats().norm.sf(z) * math.comb(k, 2), 1)
    return Test("Kruskal-Wallis", float(statistic), float(p), means, pairwise)


def mack_skillings(values: NDArray[np.float64]) -> Test:
    """``values[instance, setting, run]``; Hollander, Wolfe and Chicken, sections 7.9 and 7.10."""
    n, k, c = values.shape
    total = n * k * c
    sums = _stats().rankdata(values.reshape(n, k * c), axis=1).reshape(n, k, c).sum(axis=(0, 2)) / c
    statistic = max(12 / (k * (total + n)) * float((sums**2).sum()) - 3 * (total + n), 0.0)
    q = np.abs(sums - sums[:, None]) / math.sqrt(k * (total + n) / 12)
    distinct, where = np.unique(q, return_inverse=True)
    pairwise = _stats().studentized_range.sf(distinct, k, np.inf)[where].reshape(k, k)
    return Test("Mack-Skillings", statistic, float(_stats().chi2.sf(statistic, k - 1)), sums, pairwise)


def superiority(first: ArrayLike, second: ArrayLike) -> float:
    """Vargha and Delaney's A: the chance that a run of the first costs less than one of the second, ties halved."""
    ranks, others = _ranks([first, second])
    return 1 - (float(ranks.mean()) - (len(ranks) + 1) / 2) / len(others)


def effect_word(a: float) -> str:
    size = abs(a - 0.5)
    return "large" if size >= 0.21 else "medium" if size >= 0.14 else "small" if size >= 0.06 else "negligible"
