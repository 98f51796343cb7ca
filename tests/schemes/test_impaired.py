"""Impaired links, against brute force that shares no code with them."""

import pickle
import tracemalloc
from dataclasses import dataclass, replace

import numpy as np
import pytest

import risbook as rb
from risbook.store.keys import link_from_key, link_key
from tests.links import same_curve, standard_score
from tests.schemes.bases.test_gate import LINKS

SIZE = {"elements": 16, "antennas": 2}
SM16 = rb.SM(**SIZE, constellation=rb.QAM(16))
SURFACES = [link for link in LINKS if hasattr(link, "elements")]
WORLDS = {
    "elements": {"element": (rb.Quantised(3), rb.PhaseNoise(10), rb.Varactor(0.6))},
    "direct": {"element": rb.States.prototype(), "direct_db": 8},
    "old pilots": {"csi": (rb.Pilots(32, -3), rb.Aged(0.9)), "direct_db": 0},
    "groups": {"csi": (rb.Pilots(32, group=2, shrink=True), rb.Aged(0.8, shrink=True))},
}


def run(link, snr_db=-5, trials=3000, seed=1, **settings):
    return rb.simulate(link, snr_db, trials=trials, seed=seed, workers=1, **settings)


def agree(first, second):
    return (standard_score(first, second) < 5).all()


@pytest.mark.parametrize("method", ["fast", "reference"])
@pytest.mark.parametrize(
    ("settings", "channel", "ber", "stderr"),
    [
        ({"element": rb.Quantised(1)}, rb.Rayleigh(), 0.0402, 5e-4),
        ({}, rb.Correlated(1 / 8), 0.0486, 5e-4),
        ({"csi": rb.Pilots(256)}, rb.Rayleigh(), 0.0215, 3e-4),
    ],
)
def test_the_reference_values(settings, channel, ber, stderr, method):
    link = rb.Impaired(rb.RQSSK(elements=100, antennas=4, channel=channel), **settings)
    curve = run(link, -24, 100_000 if method == "fast" else 6000, method=method)
    assert abs(curve.ber[0] - ber) < 4 * np.hypot(stderr, curve.ber_stderr[0])


@pytest.mark.parametrize("method", ["fast", "reference"])
@pytest.mark.parametrize("k", [0, 2])
def test_spatial_modulation_with_every_impairment_at_once(method, k):
    rng, uses, noise = np.random.default_rng(5), 40_000, 0.5
    use, points = np.arange(uses), rb.QAM(16).points

    def normal(*shape):
        return (rng.normal(size=(uses, *shape)) + 1j * rng.normal(size=(uses, *shape))) / 2**0.5

    def rounded(rows):
        return 1j ** np.round(-np.angle(rows) / (np.pi / 2))

    sight = (k / (k + 1)) ** 0.5 * np.exp(2j * np.pi * rng.random((uses, 2, 16)))
    old = normal(2, 16) / (k + 1) ** 0.5
    true = sight + 0.8 * old + 0.6 * normal(2, 16) / (k + 1) ** 0.5
    known = sight + old + (noise / (20 * 10**-0.8)) ** 0.5 * normal(2, 16)
    antenna, symbol = rng.integers(2, size=uses), rng.integers(16, size=uses)
    theta = rounded(known[use, antenna]) * np.exp(1j * rng.vonmises(0, 20, (uses, 16)))
    y = ((true * theta[:, None]).sum(-1) + 10**0.1 * normal(2)) * points[symbol, None]
    y += noise**0.5 * normal(2)
    found = np.abs(y).argmax(-1)
    gain = (known[use, found] * rounded(known[use, found])).sum(-1)
    read = np.abs((y[use, found] / gain)[:, None] - points).argmin(-1)
    wrong = ((found != antenna) + np.bitwise_count(read ^ symbol)) / 5

    link = rb.Impaired(
        replace(SM16, channel=rb.Rician(k) if k else rb.Rayleigh()),
        element=(rb.Quantised(2), rb.PhaseNoise(20)),
        csi=(rb.Aged(0.8), rb.Pilots(20, boost_db=-8)),
        direct_db=2,
    )
    curve = run(link, -10 * np.log10(noise), uses, method=method)
    assert curve.ber[0] == pytest.approx(wrong.mean(), abs=5 * 2**0.5 * wrong.std() / uses**0.5)


COMPILED = [
    *(link for link in SURFACES if link._offer_aimed()),
    SM16,
    rb.SM(**SIZE, constellation=rb.PSK(8)),
    rb.RQRM(**SIZE, polarity=False),
    rb.RQRM(**SIZE, detector="ml"),
    rb.RQSSK(**SIZE, channel=rb.Correlated(0.3, 0.4)),
    rb.GRQSM(elements=16, antennas=2, active=2, feed=None),
    rb.GRQSM(elements=16, antennas=3, active=1, feed=rb.Correlated(0.2)),
    rb.Multicast(elements=16, users=2, phases="equal", detector="real", channel=rb.Correlated(0.2)),
]


@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("link", COMPILED, ids=str)
def test_the_compiled_stages_agree_with_the_plain_ones(link, world):
    real = rb.Impaired(link, **WORLDS[world])
    assert real._samplers()["fast"].compiled
    assert agree(run(real, [-10, 0], 20_000), run(real, [-10, 0], 2500, 2, method="reference"))


class Half(rb.Element):
    def respond(self, theta):
        return theta / 2


@pytest.mark.parametrize("link", SURFACES, ids=str)
def test_half_the_amplitude_costs_six_decibels(link):
    """So every transmitter uses the elements, and every receiver that should knows of them."""
    ideal = run(rb.Impaired(link), -15, 400, method="reference").ber
    halved = run(rb.Impaired(link, element=Half()), -15 + 20 * np.log10(2), 400).ber
    assert halved == pytest.approx(ideal, abs=0.004)
    assert agree(run(rb.Impaired(link), -15), run(link, -15, seed=2))


@pytest.mark.parametrize("link", SURFACES, ids=str)
def test_a_channel_that_is_not_known_at_all_leaves_a_guess(link):
    # With a line of sight, some knowledge would remain.
    link = replace(link, channel=rb.Rayleigh())
    if isinstance(link, rb.PSM):
        link = replace(link, channel_error=0)
    unknown = [{"csi": rb.Aged(0)}, {"direct_db": 80}, {"csi": rb.Pilots(32, -100)}]
    for settings in unknown[: 2 if isinstance(link, rb.PSM) else 3]:
        curve = run(rb.Impaired(link, **settings), 20, 500, method="reference")
        assert curve.ber[0] == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("link", SURFACES, ids=str)
def test_nearly_perfect_knowledge_changes_nothing(link):
    if not isinstance(link, rb.PSM):
        real = rb.Impaired(link, csi=(rb.Pilots(32, 60), rb.Aged(1)), direct_db=-60)
        assert agree(run(real, -12, 1500, method="reference"), run(link, -12))


def test_only_scattering_ages_and_the_feed_stays():
    for channel in (rb.Rician(1e6), rb.Rician(1e6, "dft")):
        link = rb.GRQSM(**SIZE, active=1, phases="equal", channel=channel)
        assert agree(run(rb.Impaired(link, csi=rb.Aged(0)), -15), run(link, -15, seed=2))
    steady = rb.Rician(3, "dft")
    measured = rb.Measured(steady.draw(np.random.default_rng(0), 3000, 2, 16))
    first, second = (
        run(rb.Impaired(rb.RQSSK(**SIZE, channel=each), csi=rb.Aged(0.5)), -12)
        for each in (steady, measured)
    )
    assert agree(first, second)


@pytest.mark.parametrize("link", [each for each in SURFACES if hasattr(each, "feed")], ids=str)
def test_links_with_a_feed_take_a_channel(link):
    class Halved(rb.Rayleigh):
        def draw(self, *arguments):
            return super().draw(*arguments) / 2

    if not getattr(link, "channel_error", 0):
        halved = run(replace(link, channel=Halved()), -15 + 20 * np.log10(2), 400).ber
        assert halved == pytest.approx(run(link, -15, 400, method="reference").ber, abs=0.004)
    other = replace(link, channel=rb.Correlated(0.2, 0.7))
    assert "Correlated" in other.label
    assert agree(run(other), run(other, trials=1500, seed=2, method="reference"))
    assert not agree(run(other), run(link, seed=2))
    # PSM's formula then samples the link's own channel.
    sampled = isinstance(link, rb.PSM) and not link.channel_error
    assert [each.kind for each in other._formulas().values()][:1] == ["approximation"] * sampled
    assert "rare" not in other._samplers()


@pytest.mark.parametrize(
    "link",
    [rb.JointSM(**SIZE, transmit_antennas=2), rb.ReflectPSK(elements=16, antennas=3, order=16)],
    ids=str,
)
def test_the_other_links_follow_a_correlated_channel(link):
    other = replace(link, channel=rb.Correlated(0.2, 0.8))
    assert agree(run(other, -12, 8000), run(other, -12, seed=2, method="reference"))
    assert not agree(run(other, -12, 8000), run(replace(link, channel=rb.Rayleigh()), -12, 8000, 2))


@dataclass(frozen=True, kw_only=True)
class Signed(rb.Scheme):
    """RIS-SM with BPSK, whose source sends the sign."""

    bits = 2

    def reflection(self, bits, channel):
        return np.exp(-1j * np.angle(channel[np.arange(len(bits)), bits[:, 0]]))

    def transmit(self, bits, channel):
        return (1 - 2 * bits[:, 1:]) * super().transmit(bits, channel)


@pytest.mark.parametrize("world", WORLDS)
def test_a_users_scheme_is_impaired_like_ours(world):
    ours = rb.SM(**SIZE, constellation=rb.PSK(2), detector="ml")
    first, second = (rb.Impaired(link, **WORLDS[world]) for link in (Signed(**SIZE), ours))
    assert agree(run(first, -12, 6000), run(second, -12, 6000, 2))
    assert not first._formulas()


class Alone(rb.Scheme):
    bits = 1

    def transmit(self, bits, channel):
        return (1 - 2 * bits) * np.abs(channel).sum(axis=-1)


class Active(rb.Element):
    def disturb(self, theta, rng):
        return 2 * theta


class OwnDraw(rb.SSK):
    def draw_channel(self, rng, uses):
        return super().draw_channel(rng, uses)


PSM = rb.PSM(**SIZE, transmit_antennas=2)
JOINT = rb.JointSM(**SIZE, transmit_antennas=2)


@pytest.mark.parametrize(
    ("link", "settings", "words"),
    [
        (rb.ZFPSM(antennas=2, transmit_antennas=2), {}, "a link with a surface"),
        (rb.Impaired(SM16), {}, "already Impaired"),
        (SM16, {"element": 2}, "element must be an Element"),
        (SM16, {"element": rb.Element()}, "must define respond or disturb"),
        (SM16, {"element": Active()}, "Active.disturb gave a modulus of 2"),
        (SM16, {"csi": rb.Quantised(2)}, "csi must be Pilots"),
        (SM16, {"csi": (rb.Aged(0.5), rb.Aged(0.9))}, "one Pilots and one Aged"),
        (SM16, {"csi": rb.Pilots(15)}, "15 pilots are fewer than the 16 unknowns"),
        (SM16, {"csi": rb.Pilots(16, group=3)}, "group=3 does not divide 16"),
        (SM16, {"direct_db": float("inf")}, "direct_db"),
        (JOINT, {"csi": rb.Pilots(16)}, "fewer than the 32 unknowns"),
        (PSM, {"csi": rb.Pilots(64)}, "each hop apart"),
        (replace(PSM, channel_error=0.1), {"csi": rb.Aged(0.9)}, "channel_error"),
        (Alone(**SIZE), {"element": rb.Quantised(1)}, "cannot reach the surface of Alone"),
        (SM16, {"csi": (rb.Pilots(16), type("More", (rb.Pilots,), {})(99))}, "one Pilots"),
        (
            replace(SM16, channel=rb.Rician(3)),
            {"csi": (rb.Pilots(16), rb.Aged(0.5, shrink=True))},
            "learn only their sum",
        ),
        (OwnDraw(**SIZE), {"csi": rb.Aged(0.9)}, "cannot tell the hops apart"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_meaning_is_refused_by_name(link, settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        rb.Impaired(link, **settings)


def test_an_equaliser_does_not_make_up_for_a_loss():
    link = rb.RQSM(elements=64, antennas=2, constellation=rb.QAM(16))
    real = rb.Impaired(link, element=rb.Varactor())
    rng = np.random.default_rng(0)
    bits, channel = rng.integers(2, size=(2000, 6)), link.draw_channel(rng, 2000)
    levels = [np.abs(each.transmit(bits, channel).real).max(axis=1).mean() for each in (link, real)]
    assert 20 * np.log10(levels[0] / levels[1]) == pytest.approx(5.5081, abs=0.2)


def test_capacity_follows_a_fixed_response_and_refuses_a_random_one():
    link, settings = rb.SSK(**SIZE), {"seed": 1, "tolerance": 0.01}
    halved = rb.capacity(rb.Impaired(link, element=Half()), -22 + 6.0206, **settings)
    assert halved == pytest.approx(rb.capacity(link, -22, **settings), abs=0.06)
    for world in ({"element": rb.PhaseNoise(3)}, {"csi": rb.Aged(0.9)}, {"direct_db": 0}):
        with pytest.raises(ValueError, match="random impairments"):
            rb.capacity(rb.Impaired(link, **world), 0)


@pytest.mark.parametrize("method", ["fast", "reference"])
@pytest.mark.parametrize("world", WORLDS)
def test_a_point_is_the_same_alone_in_another_process_and_from_a_file(world, method, tmp_path):
    link, store = rb.Impaired(SM16, **WORLDS[world]), tmp_path / "runs.csv"
    both = run(link, [-10, 0], 500, method=method, store=store)
    assert same_curve(run(pickle.loads(pickle.dumps(link)), 0, 500, method=method), both[1:])
    (stored,) = rb.load(store)
    assert stored.link == link
    assert stored.ber.tolist() == both.ber.tolist()


def test_every_part_has_its_own_key():
    many = np.exp(1j * np.arange(100))
    worlds = [{"element": each} for each in (Half(), rb.States(many), rb.States(many[::-1]))]
    links = [SM16, *(rb.Impaired(SM16, **world) for world in ({}, *worlds, *WORLDS.values()))]
    keys = [link_key(link) for link in links]
    assert len(set(keys)) == len(keys)
    assert max(map(len, keys)) < 1000


def test_a_key_in_a_file_opens_no_other_file(tmp_path):
    key = "Impaired(link=SSK(elements=4, antennas=2), element=[States(values={!r})])"
    (tmp_path / "cell.txt").write_text("re im\n1 0\n")
    assert not isinstance(link_from_key(key.format(str(tmp_path / "cell.txt")), 1, 1), rb.Impaired)


def test_a_released_subclass_keeps_its_key_and_its_own_channel_field():
    @dataclass(frozen=True, kw_only=True)
    class Plain(rb.Multicast):
        pass

    @dataclass(frozen=True, kw_only=True)
    class Numbered(rb.Multicast):
        channel: int = 11

    assert "channel" not in link_key(Plain(elements=8, users=1))
    assert "channel=11" in link_key(Numbered(elements=8, users=1))
    assert agree(run(Numbered(elements=8, users=1)), run(rb.Multicast(elements=8, users=1), seed=2))


@pytest.mark.parametrize("link", [rb.RQSSK(**SIZE), SM16], ids=str)
def test_memory_is_flat_in_the_trials(link):
    real = rb.Impaired(link, element=rb.Quantised(2), csi=rb.Pilots(16))

    def peak(trials):
        tracemalloc.start()
        run(real, trials=trials)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    run(real)
    assert peak(400_000) < 1.5 * peak(40_000)


def test_a_released_subclass_that_draws_with_its_own_channel_is_unchanged():
    @dataclass(frozen=True, kw_only=True)
    class Field(rb.Multicast):
        channel: object = rb.Rician(3)

        def draw_channel(self, rng, uses):
            return super().draw_channel(rng, uses)

    class Attribute(rb.Multicast):
        channel = rb.Rician(3)
        draw_channel = rb.Multicast.draw_channel

    class Method(rb.Multicast):
        def channel(self):
            return 7

    class Property(rb.Multicast):
        channel = property(lambda self: 7)

    size = {"elements": 8, "users": 1}
    expected = rb.Multicast(**size).draw_channel(np.random.default_rng(0), 3)
    for link in (Field(**size), Attribute(**size), Method(**size), Property(**size)):
        assert (link.draw_channel(np.random.default_rng(0), 3) == expected).all()
        assert ("channel" in link_key(link)) == isinstance(link, Field)
    assert (Attribute(**size).channel, Method(**size).channel()) == (rb.Rician(3), 7)


@pytest.mark.parametrize(
    "element",
    [
        (rb.Quantised(2), rb.Quantised(1)),
        (rb.Quantised(3), rb.Quantised(2)),
        (rb.Quantised(4), rb.Quantised(3)),
        (rb.Quantised(2), rb.States([1, -1])),
    ],
    ids=str,
)
def test_ties_go_the_same_way_in_every_model(element):
    link = rb.Impaired(rb.RQSSK(**SIZE), element=element)
    assert agree(run(link, trials=20_000), run(link, seed=2, method="reference"))
    psk = rb.ReflectPSK(elements=16, order=8)
    same = rb.Quantised(2), rb.States([1, 1j, -1, -1j])
    assert len({run(rb.Impaired(psk, element=each), -12, 500).ber[0] for each in same}) == 1


@pytest.mark.parametrize("method", ["fast", "reference"])
@pytest.mark.parametrize(
    "link",
    [
        rb.PSM(elements=4, antennas=4, transmit_antennas=4),
        rb.RQSM(elements=4, antennas=2),
        rb.RQRM(elements=4, antennas=2, pam=4),
        rb.Multicast(elements=4, users=1, phases="equal"),
        replace(SM16, elements=4),
    ],
    ids=str,
)
def test_elements_that_may_reflect_nothing_break_no_receiver(link, method):
    curve = run(rb.Impaired(link, element=rb.States([0, 1])), 10, 500, method=method)
    assert 0 < curve.ber[0] < 0.5
