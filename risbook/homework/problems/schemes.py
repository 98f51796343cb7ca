"""Problems on the schemes of the five papers."""

import numpy as np
from scipy.spatial.distance import pdist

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
from risbook.physics.phases import blend, delivered, optimal_multiplier
from risbook.physics.precoding import precoded_gain


@problem("rqrm-scheme", "Half a surface each")
def halves(draw: Draw) -> Lines:
    """Elements 1 and 2 take p_I·h_{m,i}*/|h_{m,i}|, and elements 3 and 4 take
    j·p_Q·h_{n,i}*/|h_{n,i}|. Both halves reach both antennas. On the large surface a beam has the
    mean N√π/4, and an idle antenna's real part has the variance (N + N_0)/2."""
    h, m, n = matrix(draw, UPRIGHT, 2, 4), draw.whole(0, 3), draw.whole(0, 3)
    y = rb.RQRM(elements=4, antennas=2).transmit(to_bits([4 * m + n], 4), h[None])[0]
    size, snr = 2 * draw.whole(32, 128), draw.decimal(-28, -18)
    yield f"RIS-RQRM sends the bits {m:02b} {n:02b} through these gains, with no noise. {table(h)}"
    yield exact("Find the real part that the I target receives, with its sign.", y[m // 2].real)
    question = "Find the imaginary part that the Q target receives, with its sign."
    yield exact(question, y[n // 2].imag)
    question = f"""Now take {size} elements with Rayleigh fading, at {SNR} = {snr} dB. Find the
        ratio of a half's mean focused gain, squared, to the variance of an idle antenna's real
        part, noise included."""
    yield decibels(question, db(2 * mean_gain(size / 2) ** 2 / (size + 10 ** (-snr / 10))))


@problem("rqssk-scheme", "The dual of two targets")
def dual(draw: Draw) -> Lines:
    """The pulls are u_i = p_I·h_{m,i}* and v_i = j·p_Q·h_{n,i}*. Each θ_i points along
    z_i = λu_i + (1 − λ)v_i, and g(λ) = Σ|z_i|. Bisect on g′ = Y_I − Y_Q. At its zero both targets
    receive g."""
    link = rb.RQSSK(elements=4, antennas=2)
    while True:
        h, m, n = matrix(draw, SMALL, 2, 4), draw.whole(0, 3), draw.whole(0, 3)
        (u,), (v,) = link.targets(to_bits([4 * m + n], 4), h[None])
        if m // 2 == n // 2 or not (u * v.conj()).imag.all():  # parallel pulls could cancel
            continue
        best = float(optimal_multiplier(u, v))
        bound, most = abs(u + v).sum() / 2, float(delivered(u, blend(u, v, best)))
        if 0.1 < best < 0.9 and bound > most + 0.1:  # or else λ = 1/2 would pass for the best
            break
    weaker = float(delivered(np.array([u, v]), blend(u, v, 0.5)).min())
    yield f"""RIS-RQSSK sends the bits {m:02b} {n:02b} through these gains. The multiplier λ weights
        the I target, and 1 − λ the Q target. {table(h)}"""
    yield Part("With λ = 1/2, find the weaker amplitude, min(Y_I, Y_Q).", weaker, within=0.03)
    yield Part("Find the dual bound g(1/2).", bound, within=0.03)
    yield Part("Find the best multiplier.", best, within=0.01)
    yield Part("Find the most that any phases can give the weaker target.", most, within=0.03)


@problem("grqsm-scheme", "Rates and codebooks")
def codebook(draw: Draw) -> Lines:
    """The rate is 2(⌊log_2 C(N_r, N_a)⌋ + N_a). Go through the antennas in order: leaving out
    antenna l while k are still to be chosen skips C(N_r − 1 − l, k − 1) sets."""
    antennas, active = draw.whole(10, 20), draw.whole(3, 5)
    book, link = (
        rb.Codebook(antennas, active),
        rb.GRQSM(elements=64, antennas=antennas, active=active),
    )
    first = draw(range(book.size))
    second = (first + draw(range(1, book.size))) % book.size
    yield f"""RIS-GRQSM has {active} of {antennas} antennas active in each branch. Codewords are in
        lexicographic order, and are numbered from 0."""
    yield exact("How many bits does a channel use carry?", link.bits)
    members = ", ".join(map(str, book.subset(first)))
    yield exact(f"Find the number of the codeword {{{members}}}.", first)
    yield exact(f"Add up the antennas' numbers in codeword {second}.", book.subset(second).sum())


@problem("multicast", "One symbol for many users")
def audience(draw: Draw) -> Lines:
    """μ = Nπ/(4√N_u), and R = log_2(1 + μ^2/N_0). The BER is Q(μ/√(N_0 + σ_{re}^2 + σ_{im}^2)),
    where σ_{re}^2 = (1 − π^2/16)N/N_u and σ_{im}^2 = (1 − 1/N_u)N/2."""
    n, users = draw.whole(64, 256), draw.whole(3, 8)
    (snr, noise), mean = snr_for(draw, n**2 / users, 9, 14), n * np.pi / 4 / users**0.5
    link = rb.Multicast(elements=n, users=users, constellation=rb.QAM(4), detector="real")
    yield f"""A surface of {n} elements multicasts to {users} users at {SNR} = {snr} dB, by the
        max-min design. Both hops have Rayleigh fading. Use the chapter's Gaussian law of a gain."""
    yield Part("Find μ, the mean real part of a user's gain.", mean)
    rate = np.log2(1 + mean**2 / noise)
    yield Part("Find the multicast rate if every gain equals μ.", rate, "bits", within=0.03)
    ber = rb.theory(link, snr, method="clt").ber[0]
    yield chance("Find the BER of QPSK with the real-gain detector.", ber)


@problem("capacity", "What a code could carry")
def capacity(draw: Draw) -> Lines:
    """Shannon's limit is log_2(1 + 1/N_0). For the DCMC capacity, average the equivocation over a
    grid of noise values. With the outage probability p, repeat that at the SNR times −ln(1 − p)."""
    symbols, snr = draw([rb.PSK(8), rb.PSK(16), rb.QAM(16)]), draw.decimal(5, 12)
    outage = draw.whole(5, 25)
    levels = [snr, snr + db(-np.log(1 - outage / 100))]
    steady, faded = rb.capacity(rb.AWGN(constellation=symbols), levels, seed=0, progress=False)
    yield f"A link with no surface sends {symbols.label} at {SNR} = {snr} dB."
    yield Part("With no fading, find Shannon's limit.", np.log2(1 + 10 ** (snr / 10)), "bits", 0.02)
    yield Part("With no fading, find the constellation's DCMC capacity.", steady, "bits", 0.02)
    question = f"With one Rayleigh gain, find the constellation's {outage}% outage capacity."
    yield Part(question, faded, "bits", 0.02)


@problem("apsk-scheme", "Distances on a modulating surface")
def distances(draw: Draw) -> Lines:
    """The whole surface has the mean gain S = N(√π/2)·sin(η)/η, with η = π/2^B. A block has S·V/M
    in A-PSK and S/(2√(M/V)) in QA-PSK. In both, d_{min} is that times min(1, 2 sin(π/V))."""
    sectors, bits = draw([(4, 2), (4, 3), (8, 3)])
    n, order = 16 * draw.whole(8, 256), 16 * sectors
    rings, grids = (
        kind(
            elements=n, order=order, sectors=sectors, phase_bits=bits, channel=rb.Rayleigh()
        ).mean_points
        for kind in (rb.ReflectAPSK, rb.ReflectQAPSK)
    )
    yield f"""A surface of {n} elements with {bits} phase bits sends one of {order} symbols in
        {sectors} sectors to one antenna, under Rayleigh fading (K = 0). Take the mean
        constellation, with the loss from rounded phases, and do not normalise it."""
    yield Part("Find the radius of A-PSK's outermost ring.", abs(rings).max(), percent=1)
    for name, points in (("A-PSK", rings), ("QA-PSK", grids)):
        least = pdist(np.c_[points.real, points.imag]).min()
        yield Part(f"Find the minimum distance of {name}.", least, percent=1)


@problem("psm-scheme", "The price of silence")
def silence(draw: Draw) -> Lines:
    """With the target's row t and the idle row r, maximum-ratio transmission delivers ‖t‖^2 and
    leaks |r·t^H|^2/‖t‖^2. Zero forcing leaves Ξ^2 = ‖t‖^2 − |r·t^H|^2/‖r‖^2. The diversity order is
    N_t − N_r + 1."""
    while True:
        rows, m = matrix(draw, SMALL, 2, 3), draw.whole(0, 1)
        gram = rows @ rows.conj().T
        overlap, powers = round(abs(gram[0, 1]) ** 2), gram.diagonal().real
        if powers.prod() < 8 * overlap < 7 * powers.prod():  # neither orthogonal nor parallel
            break
    antennas, order = draw([2, 4, 8, 16]), draw.whole(2, 9)
    yield f"""In RIS-PSM the target is antenna {m}, and the surface has been set. This is the whole
        channel T, with a column for each transmit antenna. Precoders have unit length, and the
        symbol has unit energy. {table(rows, "column")}"""
    yield Part(
        "What power does maximum-ratio transmission leak to the idle antenna?", overlap / powers[m]
    )
    gain = precoded_gain(rows[None], np.array([m]))[0]
    yield Part("What power Ξ^2 does zero forcing give the target?", gain**2)
    question = f"""Another link has a large surface, {antennas} receive antennas and ML detection.
        How many transmit antennas give it diversity order {order}?"""
    yield exact(question, order + antennas - 1)
