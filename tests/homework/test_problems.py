"""Each answer, worked out again from the words of the sheet and with none of the package."""

import re
from itertools import combinations
from math import comb, log2, log10, pi, sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, linalg, optimize, stats

from risbook.homework.problem import Draw
from risbook.homework.problems import CHAPTERS, PROBLEMS

pytestmark = pytest.mark.filterwarnings("error")
Q = stats.norm.sf
ROOT_PI = sqrt(pi)


def db(ratio):
    return 10 * log10(ratio)


def linear(level):
    return 10 ** (level / 10)


def read(text, pattern):
    """The numbers that stand at each # of the pattern, in which … skips words."""
    expression = re.escape(pattern).replace(r"\#", r"(-?\d+(?:,\d{3})*(?:\.\d+)?)")
    found = re.search(expression.replace("…", ".*?"), text).groups()
    return [float(x) if "." in x else int(x.replace(",", "")) for x in found]


def gains(text):
    rows = re.findall(r"antenna \d<td>(.*?)(?=<tr>|</table>)", text)
    plain = [row.replace(" ", "").replace("−", "-").split("<td>") for row in rows]
    return np.array([[complex(cell) for cell in row] for row in plain])


def branches(text):
    m, p, n, q = map(int, re.search(r"bits (\d)(\d) (\d)(\d)", text).groups())
    return m, (-1) ** p, n, (-1) ** q


def hops_db(ghz, near, far):
    return db((0.2998 / ghz / 2) ** 4 / (4 * pi * near * far) ** 2)


def thermal_dbm(mhz):
    return db(1.381e-23 * 290 * mhz * 1e9)


def gaussian_mean(function, n):
    """Over the CLT's focused gain."""
    scores = np.linspace(-14, 14, 2801)
    values = function(n * ROOT_PI / 2 + sqrt(n * (1 - pi / 4)) * scores)
    return np.trapezoid(values * stats.norm.pdf(scores), scores)


def pep(g, n, noise):
    return (n + noise) / (n + 2 * noise) * np.exp(-(g**2) / (n + 2 * noise))


def symbol(text):
    h, m = gains(text)[:, :4], int(re.search(r"bits (\d\d)", text)[1], 2)
    energy = abs(h @ np.exp(-1j * np.angle(h[m])) + gains(text)[:, 4]) ** 2
    return sum(abs(h[m])), energy[m], max(np.delete(energy, m)), energy.argmax()


def path_loss(text):
    dbm, ghz, near, far, mhz = read(text, "sends # dBm at # GHz…surface # m…is # m…are # MHz")
    n, goal = read(text, "gain of # elements…SNR of # dB")
    snr = dbm + hops_db(ghz, near, far) - thermal_dbm(mhz) - 7
    return snr, db(pi / 4 * n**2 + (1 - pi / 4) * n), sqrt(linear(goal - snr) * 4 / pi)


def trials(text):
    k, count, goal = read(text, "sees # errors in # …ε = #%")
    p, limits = k / count, stats.binomtest(k, count).proportion_ci(method="exact")
    return sqrt(p * (1 - p) / count), *limits, 1e4 * (1 - p) / (p * goal**2)


def averages(text):
    n, snr = read(text, "of # elements…= # dB")
    noise = linear(-snr)
    bpsk = gaussian_mean(lambda g: Q(abs(g) * sqrt(2 / noise)), n)
    return pep(n * ROOT_PI / 2, n, noise), gaussian_mean(lambda g: pep(g, n, noise), n), bpsk


def union(text):
    antennas, n, snr = read(text, "has # antennas…with # elements…= # dB")
    digit, power, weak = read(text, "BER of # × 10^{#} at # dB")

    def bound(n, noise):
        return antennas / 2 * gaussian_mean(lambda g: pep(g, n, noise), n)

    size = optimize.brentq(lambda k: bound(k, linear(-weak)) - digit * 10.0**power, 16, 2000)
    return bound(n, linear(-snr)), bound(n, 0), np.ceil(size)


def inner_ring(text):
    n, antennas, snr = read(text, "has # elements, # antennas…= # dB")
    g, weak, lost = n * ROOT_PI / 2, linear(-snr) / 0.2, 0
    for k in range(1, antennas):
        below = n + (k + 1) * weak
        lost -= (-1) ** k * comb(antennas - 1, k) * (n + weak) / below * np.exp(-k * g**2 / below)
    t = g * sqrt(linear(snr) / 5)
    return snr - db(4 + log2(antennas)), lost, (3 * Q(t) + 2 * Q(3 * t) - Q(5 * t)) / 4


def halves(text):
    h, (m, p, n, q), (size, snr) = gains(text), branches(text), read(text, "take # …= # dB")
    undo = np.exp(-1j * np.angle(h))
    y = h @ np.r_[p * undo[m, :2], 1j * q * undo[n, 2:]]
    return y[m].real, y[n].imag, db(size**2 * pi / 16 / (size / 2 + linear(-snr) / 2))


def dual(text):
    h, (m, p, n, q) = gains(text), branches(text)
    weights = np.linspace(0, 1, 100_001)[:, None]
    z = weights * p * h[m].conj() + (1 - weights) * 1j * q * h[n].conj()
    y = z / abs(z) @ h.T
    weaker = np.minimum(p * y[:, m].real, q * y[:, n].imag)
    return weaker[50_000], sum(abs(z[50_000])), weights[weaker.argmax(), 0], weaker.max()


def codebook(text):
    active, antennas, second = read(text, "has # of # antennas…in codeword #")
    sets = list(combinations(range(antennas), active))
    first = sets.index(tuple(map(int, re.search(r"\{(.*?)\}", text)[1].split(","))))
    bits = int(log2(len(sets)))
    assert max(first, second) < 2**bits
    return 2 * (bits + active), first, sum(sets[second])


def audience(text):
    n, users, snr = read(text, "of # elements multicasts to # users…= # dB")
    mean = n * pi / 4 / sqrt(users)
    spread = linear(-snr) + n / users * (1 - pi**2 / 16) + n / 2 * (1 - 1 / users)
    return mean, log2(1 + mean**2 * linear(snr)), Q(mean / sqrt(spread))


def capacity(text):
    order, snr, outage = read(text, "sends #-…= # dB…'s #% outage")
    levels = np.array([-3, -1, 1, 3]) / sqrt(10)
    square = np.add.outer(levels, 1j * levels).ravel()
    x = square if "QAM" in text else np.exp(2j * pi * np.arange(order) / order)

    def information(ratio):
        """The output's entropy, less the noise's."""
        axis = np.arange(-10, 10, 0.2)
        y = np.add.outer(axis, 1j * axis)[..., None]
        density = np.exp(-(abs(y - sqrt(ratio) * x) ** 2)).mean(-1) / pi
        return -(density * np.log2(density)).sum() * 0.04 - log2(pi * np.e)

    faded = linear(snr) * stats.expon.ppf(outage / 100)
    return log2(1 + linear(snr)), information(linear(snr)), information(faded)


def distances(text):
    n, bits, order, sectors = read(text, "of # elements with # phase…one of # symbols in # ")
    whole = n * ROOT_PI / 2 * np.sinc(2.0**-bits)
    step = min(1, 2 * np.sin(pi / sectors))
    return whole, step * whole * sectors / order, step * whole / (2 * sqrt(order / sectors))


def silence(text):
    m, antennas, order = read(text, "is antenna #,…surface, # receive…order #")
    target, idle = gains(text)[[m, 1 - m]]
    leak = abs(idle @ target.conj() / linalg.norm(target)) ** 2
    return leak, linalg.norm(target @ linalg.null_space([idle])) ** 2, antennas + order - 1


def tilt(text):
    d, goal, tau = read(text, "exceeds #,…of #%…from N(#, 1)")
    z = np.linspace(d, d + 6, 20_001)
    spread = np.trapezoid(stats.norm.pdf(z) ** 2 / stats.norm.pdf(z, tau), z) / Q(d) ** 2 - 1
    return 1e4 * (1 - Q(d)) / Q(d) / goal**2, spread, 1e4 * spread / goal**2


def real_elements(text):
    phases, kappa, n = read(text, "nearest of # …κ = #.…amplitude of # ")
    noisy = integrate.quad(lambda a: np.cos(a) * stats.vonmises.pdf(a, kappa), -pi, pi)[0]
    both = noisy * np.sinc(1 / phases)
    return -db(noisy**2), -db(both**2), n / both


def estimates(text):
    n, snr, count, boost = read(text, "has # elements…= # dB…from # DFT…boost of # dB")
    speed, ms = read(text, "moves at # m/s…gain # ms")
    turn = 2 * pi * speed * ms * 1e-3 * 28 / 0.2998
    aged = integrate.quad(lambda a: np.cos(turn * np.cos(a)), 0, pi)[0] / pi
    error = linear(-snr - boost) / count
    kept = aged**2 / (1 + error)
    return error, kept, db(kept / (linear(-snr) + n * (1 - kept)))


def milliwatts(text):
    ghz, gain, near, far, loss = read(text, "A # GHz…of # dBi is # m…is # m…another # dB")
    mhz, figure, needed, bits = read(text, "are # MHz…is # dB…= # dB, with # bits")
    path, noise = hops_db(ghz, near, far) + gain - loss, thermal_dbm(mhz) + figure
    return path, noise, needed + db(bits) + noise - path


def ratios(text):
    y, snr, one, two = read(text, "y = # …N_0 = # dB…LLRs # and #.")
    a, b, c, d = np.exp(-((y - np.array([3, 1, -1, -3]) / sqrt(10)) ** 2) * linear(snr))
    odds = (1 + np.exp(one + two)) / (np.exp(one) + np.exp(two))
    return np.log([(a + b) / (c + d), (a + d) / (b + c), odds])


def index_gain(text):
    n, active, antennas, power = read(text, "has # elements…and # of # …10^{#}")
    bits = 2 * (int(log2(comb(antennas, active))) + active)
    needed = stats.norm.isf(10.0**power) ** 2 / (2 * bits * pi / 4 * n**2)
    return db(needed * 4 * active), db(needed * bits), n * sqrt(bits / (4 * active))


each_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=lambda each: each.chapter)


@each_problem
def test_the_answers_follow_from_the_sheet(problem):
    for student in "abcdefgh":
        statement, parts = problem.set_for("seed", student)
        text = " ".join(" ".join([statement, *(part.question for part in parts)]).split())
        assert 2 <= len(parts) <= 4
        for part, own in zip(parts, globals()[problem.pose.__name__](text), strict=True):
            assert abs(part.answer - own) <= part.tolerance / 10 + 1e-9, part.question


@each_problem
def test_variants_differ_and_tolerances_tell_rounding_from_a_slip(problem):
    variants = [problem.set_for("seed", str(k))[1] for k in range(40)]
    assert len({tuple(part.answer for part in parts) for parts in variants}) >= 37
    for part in (part for parts in variants for part in parts if part.tolerance):
        assert abs(float(f"{part.answer:.4g}") - part.answer) <= part.tolerance
        slip = 3 if "dB" in part.unit else abs(part.answer) / 2
        assert slip > 2 * part.tolerance, part


def test_every_part_of_the_book_has_a_problem():
    contents = (Path(__file__).parents[2] / "_toc.yml").read_text("utf-8")
    parts = [re.findall(r"book/(\S+)", p) for p in contents.split("caption") if "numbered" in p]
    chapters = [each.chapter for each in PROBLEMS]
    assert [name for part in parts for name in part] == CHAPTERS
    assert chapters == sorted(chapters, key=CHAPTERS.index)
    assert all(set(part) & set(chapters) for part in parts)


def test_the_draws_are_pinned():
    draw = Draw("123", "doe, jane", "symbol")
    assert [draw.whole(0, 999) for _ in range(3)] == [51, 16, 549]
