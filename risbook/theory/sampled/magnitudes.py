"""The chance that one complex Gaussian outshines another, with any means and any correlation."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from risbook._types import Complexes, Reals

_SIGNS = np.array([1, 1, -1, -1])
_BISECTIONS = 50


class Duels(NamedTuple):
    """A target against rivals. The four coordinates are the target's parts, then the rival's."""

    means: Reals  # (duels, 3, 4): from the whole sample, and from each half of it
    covariances: Reals  # (duels, 3, 4, 4)
    costs: Reals  # (duels, symbols): the wrong bits, for each symbol that the winner may show
    leanings: Reals  # (duels, symbols): the rival's mean along that symbol, or −∞ to rule it out

    @classmethod
    def fitted(
        cls,
        target: Complexes,
        rivals: Complexes,
        scatter: Reals,
        costs: Any,
        points: Any,
        ring: Any,
    ) -> "Duels":
        """From (duels, uses) samples, which lack the rivals' `scatter`. Winners lie on `ring`."""
        parts = np.stack(np.broadcast_arrays(target.real, target.imag, rivals.real, rivals.imag), 1)
        samples = parts, parts[..., ::2], parts[..., 1::2]
        centred = [each - each.mean(axis=-1, keepdims=True) for each in samples]
        covariances = np.stack([each @ each.mT / (each.shape[-1] - 1) for each in centred], 1)
        covariances += scatter[:, None, None, None] * np.diag(_SIGNS < 0) / 2
        along = (rivals.mean(axis=1)[:, None] * np.exp(-1j * np.angle(points))).real
        means = np.stack([each.mean(axis=-1) for each in samples], 1)
        return cls(means, covariances, costs, np.where(ring, along, -np.inf))

    @classmethod
    def joined(cls, several: Sequence["Duels"]) -> "Duels":
        return cls(*map(np.concatenate, zip(*several, strict=True)))

    @property
    def gaps(self) -> Reals:
        return self._sizes @ [1, -1] / np.sqrt(2)

    @property
    def _sizes(self) -> Reals:
        return np.linalg.norm(self.means[:, 0].reshape(-1, 2, 2), axis=-1)

    def wrong_bits(self, noise: float) -> Reals:
        """(3, duels), for the three samples."""
        variances, axes = np.linalg.eigh(self.covariances)
        deviations = np.sqrt(np.maximum(variances, 0) + noise / 2)
        root = axes * deviations[..., None, :]
        weights, turn = np.linalg.eigh(root.mT @ (_SIGNS[:, None] * root))
        white = np.einsum("dsca,dsc->dsa", axes, self.means) / deviations
        lost = below_zero(weights, np.einsum("dsab,dsa->dsb", turn, white) ** 2)
        # The two most likely meet at this radius, where the rival's phase is von Mises.
        powers = np.einsum("dcc->dc", self.covariances[:, 0]).reshape(-1, 2, 2).sum(axis=-1) + noise
        radius = (self._sizes * powers[:, ::-1]).sum(axis=1) / powers.sum(axis=1)
        shown = special.softmax((2 * radius / powers[:, 1])[:, None] * self.leanings, axis=1)
        return lost.T * (shown * self.costs).sum(axis=1)


def below_zero(weights: Reals, powers: Reals) -> Reals:
    """P(Σ w·X² < 0) by the saddle point, for unit Gaussians X whose means have these squares.

    The weights w lie along the last axis, and have both signs.
    """
    weights = weights / np.abs(weights).max(axis=-1, keepdims=True)
    low = 0.5 / np.minimum(weights.min(axis=-1, keepdims=True), -1e-12)
    high = 0.5 / np.maximum(weights.max(axis=-1, keepdims=True), 1e-12)
    for _ in range(_BISECTIONS):
        s = (low + high) / 2
        grown = 1 / (1 - 2 * s * weights)
        rising = (weights * grown * (1 + powers * grown)).sum(axis=-1, keepdims=True) > 0
        low, high = np.where(rising, low, s), np.where(rising, s, high)
    exponent = (s * weights * powers * grown + np.log(grown) / 2).sum(axis=-1)
    curvature = (2 * (weights * grown) ** 2 * (1 + 2 * powers * grown)).sum(axis=-1)
    w = np.sign(s[..., 0]) * np.sqrt(np.maximum(-2 * exponent, 0))
    far = np.abs(w) > 1e-3  # at the mean the correction is 0/0
    ratio = np.divide(s[..., 0] * np.sqrt(curvature), w, out=np.ones_like(w), where=far)
    return special.ndtr(w + np.log(ratio) / np.where(far, w, 1))
