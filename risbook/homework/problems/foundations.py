"""Problems on the book's first part."""

from bisect import bisect_left

import numpy as np

import risbook as rb
from risbook.homework.problem import Draw, Lines, Part, chance, decibels, exact, problem
from risbook.homework.problems.shared import (
    SMALL,
    SNR,
    UPRIGHT,
    db,
    matrix,
    mean_gain,
    snr_for,
    table,
)
from risbook.physics.labels import to_bits
from risbook.results.intervals import interval, standard_error
from risbook.theory.focusing.spatial_greedy import GreedySSK
from risbook.theory.pairwise import sign_error
from risbook.theory.rayleigh_sum import focused_gain
from risbook.theory.strongest import losses


@problem("first-symbol", "One symbol by hand")
def symbol(draw: Draw) -> Lines:
    """The bits name the target m. Set θ_i = h_{m,i}*/|h_{m,i}|, multiply every row by these same
    phases, sum it and add its noise. The greedy detector takes the largest |y_l|^2."""
    while True:
        h, w, m = matrix(draw, UPRIGHT, 4, 4), matrix(draw, SMALL, 4, 1), draw.whole(0, 3)
        y = rb.SSK(elements=4, antennas=4).transmit(to_bits([m], 2), h[None])[0] + w[:, 0]
        energy = (abs(y) ** 2).round()
        if (energy == energy.max()).sum() == 1:
            break
    yield f"""RIS-SSK sends the bits {m:02b} through these gains h_{{l,i}}, with the noise w_l.
        {table(np.c_[h, w], last="noise")}"""
    yield exact("Find the focused gain G.", abs(h[m]).sum())
    yield exact("Find the energy |y_l|^2 at the target, with its noise.", energy[m])
    yield exact("Find the largest such energy at an idle antenna.", np.delete(energy, m).max())
    yield exact("Which antenna does the greedy detector pick?", energy.argmax())


@problem("ris", "Path loss and array gain")
def path_loss(draw: Draw) -> Lines:
    """Each hop passes A/(4πd^2), with A = (λ_c/2)^2, and the two multiply. The noise is Boltzmann's
    constant × 290 K × the bandwidth, plus 7 dB. The array gain is πN^2/4 + (1 − π/4)N."""
    ghz, mhz, near = draw.whole(20, 30), draw.whole(5, 20), draw.decimal(1, 2)
    far, dbm, n, goal = (draw.whole(*ends) for ends in [(30, 90), (10, 20), (50, 500), (10, 20)])
    band = {"frequency": ghz * 1e9, "bandwidth": mhz * 1e6}
    snr = rb.Budget(**band, source_distance=near, receiver_distance=far).snr_db(dbm)
    yield f"""A source sends {dbm} dBm at {ghz} GHz to a surface {near} m away, whose square
        elements are half a wavelength wide. The receiver is {far} m further on, and both antennas
        are isotropic. The bandwidth and symbol rate are {mhz} MHz. The receiver adds 7 dB to the
        thermal noise of 290 K."""
    yield decibels(f"Find {SNR}, by the free-space budget.", snr)
    yield decibels(f"Find the array gain of {n} elements.", db(focused_gain(n).expect(np.square)))
    question = f"By the law πN^2/4, what N gives a mean SNR of {goal} dB after focusing?"
    yield Part(question + " Do not round it.", 10 ** ((goal - snr) / 20) / mean_gain(1))


@problem("monte-carlo", "Trials and intervals")
def trials(draw: Draw) -> Lines:
    """With p = k/T, ε^2 = (1 − p)/(Tp), which also gives the trials for a new ε. The limits are the
    beta quantiles B_{0.025}(k, T − k + 1) and B_{0.975}(k + 1, T − k)."""
    k, count, goal = draw.whole(3, 30), 1000 * draw.whole(20, 900), draw.whole(2, 9)
    p, error = k / count, float(standard_error(count, k, k))
    low, high = map(float, interval(count, p, error, 0.95))
    yield f"A simulation sees {k} errors in {count:,} independent trials of one bit each."
    yield Part("Estimate the standard error of its BER, not the relative one.", error)
    yield Part("Find the lower limit of the 95% Clopper–Pearson interval.", low)
    yield Part("Find its upper limit.", high)
    question = f"If the estimate is the true BER, how many trials in all give ε = {goal}%?"
    yield Part(question, (1 - p) / p / (goal / 100) ** 2)


@problem("tools", "Averaging with an MGF")
def averages(draw: Draw) -> Lines:
    """PEP(G) = exp(−G^2/(N + 2N_0))·(N + N_0)/(N + 2N_0). Average it with the MGF of a Gaussian's
    square, for μ = N√π/2 and σ^2 = (1 − π/4)N. For BPSK, integrate that MGF in Craig's form."""
    n = draw.whole(16, 40)
    snr, noise = snr_for(draw, n**2, 9, 13)
    held = losses(np.array([mean_gain(n)]), noise, n + noise, 1)[1].sum()
    clt = rb.theory(rb.SSK(elements=n, antennas=2), snr, method="clt").ber[0]
    yield f"A surface of {n} elements focuses on one antenna, at {SNR} = {snr} dB."
    yield chance("With G held at its mean, find the PEP that one idle antenna is stronger.", held)
    yield chance("Find that PEP averaged over G, taking G to be Gaussian (the CLT).", clt)
    bpsk = sign_error(mean_gain(n), (1 - np.pi / 4) * n, noise)
    yield chance("Find the BER of BPSK at the target, by the MGF method with the CLT.", bpsk)


@problem("ssk", "A union bound, a floor and a size")
def union(draw: Draw) -> Lines:
    """BER = (N_r/2)·PEP, where PEP = √2·(N + N_0)·exp(−πN^2/(2D))/√((N + 2N_0)D) and
    D = (6 − π)N + 4N_0. The floor has N_0 = 0. For the size, raise N until the BER is met."""
    n, antennas, snr = draw.whole(16, 32), draw([4, 8, 16]), draw.decimal(-8, -1)
    weak, digit, power = draw.decimal(-34, -22), draw([1, 2, 5]), draw.whole(4, 6)
    ber, floor = rb.theory(rb.SSK(elements=n, antennas=antennas), [snr, 200], method="clt").ber
    noise, goal = 10 ** (-weak / 10), digit / 10**power
    size = bisect_left(
        range(4096), True, 16, key=lambda k: GreedySSK(k, antennas).clt(noise) <= goal
    )
    yield f"""RIS-SSK has {antennas} antennas and the greedy detector. Throughout, use the union
        bound on the BER, with the closed-form PEP that the CLT gives."""
    yield chance(f"Find the BER with {n} elements at {SNR} = {snr} dB.", ber)
    yield chance(f"Find the error floor with {n} elements.", floor)
    question = f"Find the fewest elements for a BER of {digit} × 10^{{-{power}}} at {weak} dB."
    yield Part(question, size, within=1)


@problem("sm", "An antenna and a symbol")
def inner_ring(draw: Draw) -> Lines:
    """There are log_2 N_r + 4 bits. An inner symbol has the energy 0.2, so use RIS-SSK's exact sum
    for P_a(G) with the noise N_0/0.2. The symbol's BER is (3Q(t) + 2Q(3t) − Q(5t))/4, where
    t = G/√(5N_0)."""
    n, antennas = draw.whole(48, 160), draw([2, 4, 8])
    (snr, noise), gain = snr_for(draw, n**2, 16, 20), mean_gain(n)
    link = rb.SM(elements=n, antennas=antennas, constellation=rb.QAM(16))
    lost = losses(np.array([gain]), 5 * noise, n + 5 * noise, antennas - 1)[1].sum()
    yield f"""Greedy RIS-SM has {n} elements, {antennas} antennas and 16-QAM, at {SNR} = {snr} dB.
        Hold the focused gain G at its mean."""
    yield decibels("Find E_b/N_0.", snr - link.bits_db)
    yield chance("Find the exact chance of an antenna error for an innermost symbol.", lost)
    ber = rb.awgn_ber(rb.QAM(16), db(gain**2 / noise))[0]
    yield chance("Find P_x(G), the BER of the symbol alone when the antenna is known.", ber)
