"""Weighted samples of the gains that a precoder would give each antenna, rich in deep fades.

Zero forcing gives a row of the matrix T its distance d from the span of the other rows. Given
those, the row is Gaussian, so its law can be tilted by exp(−s·d²) in closed form. Each sample takes
one s from a ladder and is weighted against the mixture of all, so that one sample serves every SNR.

A strong line of sight keeps the target's own row far from that span. What fades then is a mixture
of rows in which the line of sight cancels, so that one is tilted. The tilts' strengths are rough
guesses at the best ones. They set the standard error, and the weights undo them exactly.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from risbook._types import Complexes, Integers, Reals
from risbook.physics.channels import complex_normal
from risbook.theory.sampling import fixed_generator, mean_and_error

GROUPS = 64
MAX_FOCUSED_ANTENNAS = 8  # the work grows as the sixth power
_ENTRIES_AT_ONCE = 2**17
_SHARED = (np.pi / 4) ** 2  # the squared correlation between two targets' own rows


@dataclass(frozen=True, eq=False)
class JointGains:
    """(samples, antennas) gains and their weights, whose mean is 1.

    The first antenna is the target, and the second a rival. Samples are independent unless their
    places agree modulo `GROUPS`.
    """

    gains: Reals
    weights: Reals

    @classmethod
    def plain(cls, gains: Reals) -> "JointGains":
        """From channels as they come. Each serves several times, with its antennas shuffled."""
        whole = gains[: len(gains) // GROUPS * GROUPS]
        tiled = np.tile(whole, (max(2**12 // len(whole), 1), 1))
        return cls(fixed_generator().permuted(tiled, axis=1), np.ones(len(tiled)))

    def average(self, values: Reals, places: Integers) -> tuple[float, float]:
        """The mean of a quantity that is 0 except at these places, and its standard error."""
        sums = np.bincount(places % GROUPS, values * self.weights[places], GROUPS)
        return mean_and_error(sums * GROUPS / len(self.weights))


@lru_cache(maxsize=16)
def rayleigh_gains(antennas: int, sources: int, frobenius: bool) -> JointGains:
    """With no surface, one matrix of CN(0, 1) entries serves every target."""
    rng, tilts = fixed_generator(), _deep_ladder(sources - antennas + 1)
    count = GROUPS * int(np.clip(2**15 // (antennas * sources), 16, 1024))
    rows, root = list(range(antennas if frobenius else 2)), np.eye(antennas, dtype=complex)
    gains, weights = [], []
    for piece in _pieces(count, antennas * sources):
        mean = np.zeros((piece, antennas, sources), complex)
        _, squares, ratios = _fade(
            rng, mean, root, rows, tilts, rng.integers(len(tilts), size=piece)
        )
        harmonic = antennas / (1 / squares).sum(axis=1, keepdims=True)
        gains.append(np.sqrt(harmonic.repeat(antennas, 1) if frobenius else squares))
        weights.append(_against_mixture(ratios))
    return JointGains(np.concatenate(gains), np.concatenate(weights))


@lru_cache(maxsize=16)
def focused_gains(
    elements: int, antennas: int, sources: int, k: float, frobenius: bool, *, alone: bool = False
) -> JointGains:
    """For RIS-PSM, where each target has its own T = HΘG. The target and the rival fade together.

    With `alone` there is only the target's gain, and its fades go deeper.
    """
    rng, order, steps = fixed_generator(), sources - antennas + 1, np.arange(7)
    tilts = _deep_ladder(order) if alone else np.expm1(steps * (1 + steps / 8) / (3 * order) ** 0.5)
    faded, targets = (1, 1) if alone else (2, antennas)
    # Many antennas at both ends spread the weights, and need a larger sample.
    work = 2**18 * (1 if alone else int(np.clip(order * antennas // 12, 1, 4)))
    channels = GROUPS * int(np.clip(work // (elements * antennas * targets), 16, 256))
    repeats = max(min(2**16 << alone, 16 * work // (targets * antennas * sources)) // channels, 1)
    if not alone and order > 4:  # and all the more so on a small surface
        channels *= int(np.clip((2 * order * antennas / elements) ** 4, 1, 10))
    # At each rung, the chance of the fade goes as this power of a gain's scale.
    powers = order * tilts / (1 + tilts)
    sighted = k * sources * (antennas - 1 + powers)
    spills = powers * sighted / (sighted + antennas - 1) * (not frobenius)
    scales = np.minimum(powers * (1 + (k > 0) * (order - powers) / (sighted + antennas)), order)
    # With no line of sight the rival's row fades with the target's, which takes some of its tilt.
    share = order / sources * _SHARED / (1 + (1 - _SHARED) * tilts) / (1 + k * elements)
    ladders = [tilts] if alone else [tilts * (1 + share), tilts]
    rungs, gains, weights = _rungs(rng, channels, len(tilts)), [], []
    for piece in _pieces(channels, targets * antennas * max(elements, repeats * sources)):
        rung, rungs = rungs[:piece], rungs[piece:]
        onward, ratios = _onward(rng, elements, antennas, faded, spills, rung)
        sight, root = (np.concatenate([part] * repeats) for part in _steered(onward, targets))
        ratios, rung = np.tile(ratios, (repeats, 1)), np.tile(rung, repeats)
        mean = (sight * np.sqrt(k * sources))[:, :, None] * np.eye(1, sources)
        squares, more = _each_target(rng, mean, root, antennas, frobenius, ladders, rung)
        # (samples, targets, rows): the terms whose sum is 1/Ξ², for rows of H of unit norm.
        terms = (1 / antennas if frobenius else np.eye(targets, antennas)) / squares
        norms, last = _row_norms(
            rng, terms[:, :faded], elements, powers if frobenius else scales, rung
        )
        found = ((k + 1) * (terms / norms[:, None]).sum(axis=-1)) ** -0.5
        gains.append(found.reshape(repeats, piece, targets))
        weights.append(_against_mixture(ratios + more + last).reshape(repeats, piece))
    return JointGains(np.hstack(gains).reshape(-1, targets), np.hstack(weights).ravel())


def _deep_ladder(order: int) -> Reals:
    """Tilts that reach fades of chance 1e-17, or as deep as double precision can follow."""
    return np.expm1(np.linspace(0, min(40 / order, 25), max(int(20 / order**0.5), 4)))


def _rungs(rng: np.random.Generator, count: int, rungs: int) -> Integers:
    """Each group takes the rungs in turn, from a random one."""
    turn, group = np.divmod(np.arange(count), GROUPS)
    return (turn + rng.integers(rungs, size=GROUPS)[group]) % rungs


def _pieces(count: int, entries: int) -> list[int]:
    step = max(_ENTRIES_AT_ONCE // entries, 1)
    return [min(step, count - start) for start in range(0, count, step)]


def _against_mixture(log_ratios: Reals) -> Reals:
    """The weights, from each tilted law's density over the true one: (samples, tilts)."""
    return np.exp(np.log(log_ratios.shape[1]) - special.logsumexp(log_ratios, axis=1))


def _inverse_gram(matrix: Complexes) -> tuple[Complexes, Reals]:
    """(T·Tᴴ)⁻¹, and each row's d²."""
    inverse = np.asarray(np.linalg.inv(matrix @ matrix.conj().mT), complex)
    return inverse, 1 / np.abs(inverse.diagonal(axis1=-2, axis2=-1))


def _fade(
    rng: np.random.Generator,
    mean: Complexes,
    root: Complexes,
    rows: list[int],
    tilts: Reals,
    rung: Integers,
) -> tuple[Complexes, Reals, Reals]:
    """Draw T = mean + root·CN(0, 1), with one of `rows` tilted by its rung.

    Gives T − mean, every row's d², and the log of each rung's density over the true one.
    """
    (count, antennas, sources), sight = mean.shape, mean[:, None, :, 0].conj()
    order, precision = sources - antennas + 1, _inverse_gram(root)[0]
    # A probe a stands for a row, and its d² is 1/aᴴ(T·Tᴴ)⁻¹a. Most of the mean is taken out of it.
    pull = sight @ precision
    strength = np.vecdot(sight, pull).real[..., None] + order
    probes = np.eye(antennas)[rows] - pull[:, 0, rows, None].conj() * sight / strength
    probes /= np.linalg.norm(probes, axis=-1, keepdims=True)
    mixes = probes @ precision
    variance = 1 / np.vecdot(probes, mixes).real
    centres = mixes @ mean * variance[..., None]

    def outside(matrix: Complexes) -> tuple[Complexes, Complexes, Reals]:
        """The parts of the probed rows and of their means outside the others' span, and d²."""
        inverse, squares = _inverse_gram(matrix)
        inverse = inverse @ matrix
        duals = probes @ inverse
        own = duals / np.vecdot(duals, duals).real[..., None]
        along = np.vecdot(duals, centres)[..., None]
        return own, centres - centres @ matrix.conj().mT @ inverse + along * own, squares

    matrix = mean + root @ complex_normal(rng, *mean.shape)
    chosen = np.arange(count), rng.integers(len(rows), size=count)
    own, centre = (part[chosen] for part in outside(matrix)[:2])
    shrink = (1 + tilts[rung] * variance[chosen])[:, None]
    change = centre / shrink + (own - centre) / np.sqrt(shrink) - own
    matrix += probes[chosen].conj()[:, :, None] * change[:, None]

    own, centre, squares = outside(matrix)
    shrinks = 1 + tilts * variance[..., None]
    offset, found = (np.vecdot(part, part).real[..., None] for part in (centre, own))
    ratios = order * np.log(shrinks) + tilts * (offset / shrinks - found)
    return matrix - mean, squares, np.logaddexp.reduce(ratios, axis=1) - np.log(len(rows))


def _each_target(
    rng: np.random.Generator,
    mean: Complexes,
    root: Complexes,
    antennas: int,
    frobenius: bool,
    ladders: list[Reals],
    rung: Integers,
) -> tuple[Reals, Reals]:
    """Draw the stacked matrices in turn, and tilt one for each ladder. Gives d² and the ratios."""
    blocks, ratios = [], np.zeros(1)
    for target, tilts in enumerate(ladders):
        own, rows = root[:, :antennas, :antennas], list(range(antennas)) if frobenius else [target]
        scatter, squares, more = _fade(rng, mean[:, :antennas], own, rows, tilts, rung)
        blocks.append(squares[:, None])
        ratios, mean = ratios + more, mean[:, antennas:]
        if mean.size:
            mean = mean + root[:, antennas:, :antennas] @ np.linalg.inv(own) @ scatter
            root = root[:, antennas:, antennas:]
    if mean.size:
        rest = mean + root @ complex_normal(rng, *mean.shape)
        blocks.append(_inverse_gram(rest.reshape(len(rest), -1, antennas, rest.shape[2]))[1])
    return np.concatenate(blocks, axis=1), ratios


def _onward(
    rng: np.random.Generator,
    elements: int,
    antennas: int,
    faded: int,
    spills: Reals,
    rung: Integers,
) -> tuple[Complexes, Reals]:
    """H and its ratios. A gain falls as its beam spills onto the idle antennas, so favour that."""
    count, others = len(rung), antennas - 1
    onward, ratios = complex_normal(rng, count, antennas, elements), np.zeros((count, len(spills)))
    beams, total = np.zeros((count, 0, elements), complex), np.full(len(spills), others * elements)
    # The first two antennas spill onto each other almost equally, so the first beam does for both.
    for target in range(min(faded, others)):
        extra = spills * (1 + (faded - 1) * (0.6, -1)[target] / others)
        beam = onward[:, target, None] / np.abs(onward[:, target, None])
        beam -= beam @ beams.conj().mT @ beams
        beam /= np.linalg.norm(beam, axis=-1, keepdims=True)
        beams, spill = np.concatenate([beams, beam], 1), onward[:, target + 1 :] @ beam.conj().mT
        shape = others - target
        power = rng.standard_gamma(shape + extra[rung])[:, None]
        scale = np.sqrt(power) / np.linalg.norm(spill, axis=1)
        onward[:, target + 1 :] += (scale[:, None] - 1) * spill * beam
        ratios += extra * np.log(power) + special.gammaln(shape) - special.gammaln(shape + extra)
        # Only directions are used, so the ratio is that of shares of the idle rows' power.
        ratios += special.gammaln(total + extra) - special.gammaln(total)
        total = total + extra
    idle = np.linalg.norm(onward[:, 1:], axis=(1, 2))
    ratios -= np.outer(2 * np.log(idle), total - others * elements)
    if faded > 1:  # the rest of the second beam's spill depends on the first row's amplitudes
        turns = onward[:, 1] * beams[:, 0].conj()
        helps = (turns / np.abs(turns) * turns.sum(axis=1, keepdims=True).conj()).real
        helps = np.clip(0.8 * helps / np.linalg.norm(onward[:, 1], axis=1)[:, None], -0.5, 0.5)
        slopes = spills / (others + 1.3 * spills)
        onward[:, 0] /= np.sqrt(1 - slopes[rung, None] * helps)
        ratios += np.transpose([np.log1p(-slope * helps).sum(axis=1) for slope in slopes])
        ratios += np.outer((helps * np.abs(onward[:, 0]) ** 2).sum(axis=1), slopes)
    return onward, ratios


def _steered(onward: Complexes, targets: int) -> tuple[Complexes, Complexes]:
    """For the rows of each target's HΘ at unit norm: their sums, and their Gram matrix's root."""
    onward = onward / np.linalg.norm(onward, axis=-1, keepdims=True)
    phases = (onward[:, :targets] / np.abs(onward[:, :targets])).conj()
    rows = (phases[:, :, None] * onward[:, None]).reshape(len(onward), -1, onward.shape[2])
    # A small surface has fewer elements than there are rows.
    gram = rows @ rows.conj().mT + 1e-8 * np.eye(rows.shape[1])
    return rows.sum(axis=-1), np.linalg.cholesky(gram)


def _row_norms(
    rng: np.random.Generator, terms: Reals, elements: int, powers: Reals, rung: Integers
) -> tuple[Reals, Reals]:
    """The squared norms of H's rows, each tilted as far as the gains depend on it, and the ratios.

    They are Gamma(N), and independent of the rows' directions.
    """
    shares = (terms / terms.sum(axis=-1, keepdims=True)).sum(axis=1)
    rates = 1 / np.maximum(1 - shares[..., None] * powers / elements, 0.3)
    norms = rng.standard_gamma(elements, shares.shape) / rates[np.arange(len(rung)), :, rung]
    return norms, (elements * np.log(rates) - norms[..., None] * (rates - 1)).sum(axis=1)
