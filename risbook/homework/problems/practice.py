"""Problems on rare errors, real links and the final comparison."""

from functools import cache

import numpy as np
from scipy import constants, special

import risbook as rb
from risbook.homework.problem import Draw, Lines, Part, chance, decibels, problem
from risbook.homework.problems.shared import SNR, db, mean_gain, snr_for, written
from risbook.physics.impairments import Impairments
from risbook.theory.impaired.effective_noise import effective_noise

_rounding_loss = cache(lambda bits: rb.Quantised(bits).loss_db)  # it averages a million phases


@problem("rare", "Tilting the noise")
def tilt(draw: Draw) -> Lines:
    """A run needs V/ε^2 trials. Counting has V = 1/Q(d) − 1. With the tilt,
    E X^2 = exp(τ^2)·Q(d + τ), and V = E X^2/Q(d)^2 − 1."""
    d, goal = draw.decimal(4, 7, 2), draw.whole(1, 9)
    tau, p = round(d + draw.decimal(-1.5, 1), 2), special.ndtr(-d)
    spread = np.exp(tau**2) * special.ndtr(-d - tau) / p**2 - 1
    yield f"""We estimate the chance that an N(0, 1) sample exceeds {d}, to a relative standard
        error of {goal}%."""
    yield chance("How many trials does plain counting need?", (1 / p - 1) / (goal / 100) ** 2)
    question = f"Importance sampling draws from N({tau}, 1). Find a score's relative variance V."
    yield Part(question, spread)
    yield Part("How many trials does that need?", spread / (goal / 100) ** 2)


@problem("elements", "Rounded and noisy phases")
def real_elements(draw: Draw) -> Lines:
    """Phase noise has μ = I_1(κ)/I_0(κ), and rounding has μ = sin(η)/η with η = π/2^B. Independent
    errors multiply their means. The loss is −20 log_{10} μ, and N/μ elements make up for it."""
    kappa, bits, n = draw.decimal(1.5, 6, 2), draw.whole(1, 3), draw.whole(100, 500)
    noisy = rb.PhaseNoise(kappa).loss_db
    both = noisy + _rounding_loss(bits)
    yield f"""Each element rounds its phase to the nearest of {2**bits} equally spaced ones, and
        then adds an independent von Mises error of concentration κ = {kappa}."""
    yield Part("Find the loss of mean gain from the phase noise alone.", noisy, "dB", 0.05)
    yield Part("Find the loss of mean gain from both.", both, "dB", 0.05)
    question = f"How many such elements have the mean focused amplitude of {n} ideal ones?"
    yield Part(question, n * 10 ** (both / 20), percent=1)


@problem("pilots", "Noisy and old estimates")
def estimates(draw: Draw) -> Lines:
    """The error's variance is 1/γ_p = N_0/(N_pB_p). With ρ_a = J_0(2πτv/λ_c), the squared
    correlation is ρ^2 = ρ_a^2·γ_p/(1 + γ_p). Then N_0′ = (N_0 + N(1 − ρ^2))/ρ^2."""
    n, speed, ms = draw.whole(100, 300), draw.decimal(0.8, 1.8), draw.decimal(0.4, 0.9)
    snr, noise = snr_for(draw, n**2, 13, 19)
    pilots = rb.Pilots(n * draw.whole(1, 3), draw.whole(3, 10))
    aged = rb.Aged.jakes(speed * 28e9 / constants.c, ms / 1000)
    world = Impairments(pilots=pilots, aged=aged)
    yield f"""RIS-RQSSK has {n} elements, and sends its data at {SNR} = {snr} dB on a 28 GHz
        carrier. The gains are learnt by least squares from {pilots.count} DFT pilots with a boost
        of {pilots.boost_db:g} dB. The receiver moves at {speed} m/s, under Jakes's model."""
    yield Part("Find the variance of the error in a fresh estimate.", pilots.error_variance(noise))
    question = f"Find ρ^2, the squared correlation of the estimate with the gain {ms} ms later."
    yield Part(question, world.correlation(noise) ** 2)
    yield decibels("Find the effective SNR then, 1/N_0′.", -db(effective_noise(n, world, noise)))


@problem("budget", "Metres and milliwatts")
def milliwatts(draw: Draw) -> Lines:
    """The path passes β_1β_2, where β_1 = g_sA/(4πd_1^2) and β_2 = A/(4πd_2^2L). In decibels, the
    power is E_b/N_0 + 10 log_{10} b + the noise − the path's gain."""
    ghz, mhz, near = draw.decimal(3, 7), draw.whole(1, 20), draw.decimal(1, 3)
    far, gain, loss, figure = (draw.whole(*ends) for ends in [(8, 40), (5, 12), (10, 25), (4, 9)])
    bits, needed = draw([4, 6, 8]), draw.decimal(-42, -34)
    ends = {"source_distance": near, "receiver_distance": far, "source_gain_db": gain}
    band = {"frequency": ghz * 1e9, "bandwidth": mhz * 1e6, "noise_figure_db": figure}
    room = rb.Budget(**ends, **band, loss_db=loss)
    yield f"""A {ghz} GHz source with a gain of {gain} dBi is {near} m from a surface, whose square
        elements are half a wavelength wide. An isotropic receiver is {far} m further on, and walls
        lose another {loss} dB. The bandwidth and symbol rate are {mhz} MHz, and the noise figure
        is {figure} dB at 290 K. Use the far-field budget."""
    yield decibels("Find the gain β_1β_2 by way of one element.", room.path_gain_db)
    yield decibels("Find the noise power.", room.noise_dbm, "dBm")
    question = f"What transmit power gives E_b/N_0 = {needed} dB, with {bits} bits a channel use?"
    yield decibels(question, room.power_dbm(needed + db(bits)), "dBm")


@problem("coded", "Log-likelihood ratios")
def ratios(draw: Draw) -> Lines:
    """Each level a has the likelihood exp(−(Re y − a)^2/N_0). Add those whose bit is 0, divide by
    the sum of the rest, and take the logarithm. The parity bit has the LLR
    2 artanh(tanh(L_1/2)·tanh(L_2/2))."""
    # Keep away from the second bit's boundary at 0.63, where its LLR vanishes.
    size = draw.decimal(*draw([(0.15, 0.45), (0.85, 1.2)]), 2)
    y, snr = complex(draw([1, -1]) * size, draw.decimal(0.2, 0.9)), draw.decimal(5, 10)
    llrs = rb.demap(rb.AWGN(constellation=rb.QAM(16)), [[y]], np.ones((1, 1), complex), snr)[0]
    one, two = draw.decimal(0.8, 3), draw.decimal(-3, -0.8)
    yield f"""16-QAM with no surface or fading arrives as y = {written(y)}, at {SNR} = {snr} dB. The
        real part's levels 3, 1, -1 and -3, each over √10, carry the first two bits 00, 01, 11 and
        10. An LLR is ln(Pr(0)/Pr(1)). Sum over all symbols, and not just the nearest."""
    yield Part("Find the LLR of the first bit.", llrs[0])
    yield Part("Find the LLR of the second bit.", llrs[1])
    question = f"""Two other bits are independent, with the LLRs {one} and {two}. A parity check
        makes a third their sum modulo 2. Find its exact LLR from these two."""
    yield Part(question, 2 * np.arctanh(np.tanh(one / 2) * np.tanh(two / 2)))


@problem("comparison", "What the index buys")
def index_gain(draw: Draw) -> Lines:
    """E_b/N_0 = q^2/(2bδ^2Ḡ^2), where Q(q) is the BER and Ḡ = N√π/2. RIS-GRQSM has δ^2 = 1/(4N_a),
    and the link with no index has δ^2 = 1/b. The energy falls as 1/N^2."""
    n, antennas, active = draw.whole(128, 512), draw.whole(8, 16), draw.whole(1, 2)
    power, bits = draw.whole(3, 6), rb.GRQSM(elements=n, antennas=antennas, active=active).bits
    plain = special.ndtri(10.0**-power) ** 2 / (2 * mean_gain(n) ** 2)
    indexed = plain * 4 * active / bits
    yield f"""RIS-GRQSM has {n} elements, a feed that does not fade, and {active} of {antennas}
        antennas active in each branch. Use the minimum-distance estimate, for a BER of
        10^{{-{power}}}."""
    yield decibels("What E_b/N_0 does it need?", db(indexed))
    yield decibels("What does the link with no index need, at the same rate and size?", db(plain))
    question = "How many elements would that link need, to match RIS-GRQSM's E_b/N_0?"
    yield Part(question, n * (plain / indexed) ** 0.5)
