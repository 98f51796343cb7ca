"""A run with a results file gives exactly what one without gives, whatever happened to it."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import risbook as rb
from risbook.link import Sampler
from risbook.simulation import checkpoints, engine, workers
from risbook.simulation.batching import STREAM
from risbook.store import rows
from risbook.store.keys import link_key
from risbook.store.writer import Writer
from tests.links import Coin, same_curve

LINK = rb.RQSSK(elements=32, antennas=4)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def store(tmp_path):
    return tmp_path / "runs.csv"


@pytest.fixture
def batches(monkeypatch):
    """The index of every batch that is simulated."""
    seen, count = [], workers.count_errors

    def counting(sampler, seed, index, uses, amplitudes):
        seen.extend([index] * (uses > 1))
        return count(sampler, seed, index, uses, amplitudes)

    monkeypatch.setattr(workers, "count_errors", counting)
    return seen


requests = st.fixed_dictionaries(
    {"snr_db": st.lists(st.sampled_from([-3, 2.5, 6, 1 / 3, 30]), min_size=1, max_size=4)}
).flatmap(
    lambda points: st.one_of(
        st.fixed_dictionaries({"trials": st.integers(1, 3000)}),
        st.fixed_dictionaries(
            {"precision": st.floats(0.03, 0.3), "max_trials": st.sampled_from([700, 2048, 9000])}
        ),
    ).map(points.__or__)
)


@settings(max_examples=60)
@given(history=st.lists(requests, min_size=2, max_size=4), seconds=st.sampled_from([0, 60]))
def test_any_history_of_requests_changes_no_result(tmp_path_factory, history, seconds):
    store = tmp_path_factory.mktemp("store") / "runs.csv"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checkpoints, "SAVE_SECONDS", seconds)
        patch.setattr(os, "fsync", lambda _: None)
        for request in history:
            stored = rb.simulate(Coin(), seed=5, store=store, **request)
            assert same_curve(stored, rb.simulate(Coin(), seed=5, **request))


@pytest.mark.parametrize(
    ("link", "method"),
    [(LINK, "rare"), (LINK, "reference"), (rb.Multicast(elements=8, users=3), "fast")],
)
def test_a_top_up_is_exact_for_weighted_and_shared_counts(store, link, method):
    settings = {"snr_db": [-20, -15], "seed": 2**100 + 1, "method": method}
    rb.simulate(link, trials=5000, store=store, **settings)
    longer = rb.simulate(link, trials=20_001, store=store, **settings)
    assert same_curve(longer, rb.simulate(link, trials=20_001, **settings))
    (loaded,) = rb.load(store)
    assert (loaded.link, loaded.seed, loaded.method) == (link, 2**100 + 1, method)
    assert (loaded.ber == longer.ber).all()
    assert (loaded.ser_stderr == longer.ser_stderr).all()


def test_stored_work_is_not_repeated(store, batches):
    first = rb.simulate(Coin(), 0, trials=1000, store=store)
    before, batches[:] = store.read_bytes(), []
    assert same_curve(rb.simulate(Coin(), 0, trials=1000, store=store), first)
    assert (batches, store.read_bytes()) == ([], before)
    rb.simulate(Coin(), 0, trials=1500, store=store)
    assert sorted(batches) == [3, 4, 5]  # of 256 uses, and batch 3 had been cut short
    assert store.read_bytes().startswith(before)


@pytest.mark.parametrize("other", [{"stream": STREAM + 1}, {"batch": 128}], ids=str)
def test_counts_from_other_draws_are_not_continued(store, other):
    """Every use of the stored run failed, which no run at 30 dB could repeat."""
    row = rows.Row(link_key(Coin()), "fast", 1, 30, 256, 256, 256, 1024, 4096, 4, 1, STREAM, 256, 0)
    for stored, ber in [(row, 0.5), (row._replace(**other), 0)]:
        store.write_bytes(rows.HEADER + b"\n" + stored.line())
        assert rb.simulate(Coin(), 30, seed=1, trials=512, store=store).ber == ber


def test_counts_of_a_samplers_earlier_revision_are_kept_and_not_continued(store, monkeypatch):
    rb.simulate(Coin(), 0, seed=1, trials=512, store=store)
    before = store.read_bytes()
    perfect = Sampler(lambda rng, uses: lambda _: np.zeros(uses, int), 2**16, revision=1)
    key = link_key(Coin())
    monkeypatch.setattr(engine, "link_key", lambda _: key)
    monkeypatch.setattr(Coin, "_samplers", lambda self: {"fast": perfect})
    assert rb.simulate(Coin(), 0, seed=1, trials=512, store=store).ber == 0
    assert store.read_bytes().startswith(before)


def test_more_precision_goes_on_from_the_stored_counts(store, batches):
    rough = rb.simulate(Coin(), 6, seed=1, precision=0.1, store=store, workers=1)
    time.sleep(0.1)  # for batches that were already under way
    batches.clear()
    fine = rb.simulate(Coin(), 6, seed=1, precision=0.05, store=store)
    assert min(batches) == rough.trials[0] // 256
    assert fine.ber_stderr < 0.05 * fine.ber


def test_a_file_torn_at_any_byte_resumes(store, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    request = {"snr_db": [0, 3], "seed": 1, "trials": 600}
    whole = rb.simulate(Coin(), store=store, **request)
    data = store.read_bytes()
    for length in range(len(data)):
        store.write_bytes(data[:length] + b"\0" * 9 * (length > len(rows.HEADER) and length % 2))
        rb.load(store)
        assert same_curve(rb.simulate(Coin(), store=store, **request), whole)
        assert rb.load(store)[0].ber.tolist() == whole.ber.tolist()


def program(store, trials, before=""):
    call = f"rb.simulate(rb.{LINK!r}, [-20, -15], trials={trials}, store={str(store)!r})"
    return [sys.executable, "-c", f"import risbook as rb; from risbook import *\n{before}\n{call}"]


@posix
def test_kill_9_loses_nothing_that_was_saved_and_frees_the_lock(store):
    with subprocess.Popen(program(store, 10**11)) as process:
        try:
            while not (store.exists() and store.read_bytes().count(b"\n") >= 5):
                assert process.poll() is None
                time.sleep(0.05)
            with pytest.raises(BlockingIOError, match="another run is writing"):
                rb.simulate(LINK, 0, trials=1, store=store)
        finally:
            process.send_signal(signal.SIGKILL)
    (saved,) = rb.load(store)
    trials = int(saved.trials.max()) + 50_000
    resumed = rb.simulate(LINK, [-20, -15], trials=trials, store=store)
    assert same_curve(resumed, rb.simulate(LINK, [-20, -15], trials=trials, seed=saved.seed))


@posix
def test_a_full_disk_stops_the_run_and_it_resumes(store):
    limit = (
        "rb.simulate(RQSSK(elements=32, antennas=4), 0, trials=1); import resource;"
        "rb.simulation.checkpoints.SAVE_SECONDS = 0;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (700, 700))"
    )
    failed = subprocess.run(program(store, 200_000, limit), capture_output=True, text=True)
    assert "cannot add to" in failed.stderr
    assert store.read_bytes().endswith(b"\n")  # the torn row was taken back
    assert 0 < rb.load(store)[0].trials.max() < 200_000
    resumed = rb.simulate(LINK, [-20, -15], trials=200_000, store=store)
    assert same_curve(resumed, rb.simulate(LINK, [-20, -15], trials=200_000, seed=resumed.seed))


def test_counts_are_saved_while_the_next_batch_is_slow(store):
    class Stalling(ThreadPoolExecutor):
        def submit(self, function, job, batches, amplitudes):
            return super().submit(self.late, function, job, batches, amplitudes)

        def late(self, function, job, batches, amplitudes):
            for _ in range(600 * (batches[0][0] > 0)):
                if rb.load(store):
                    return function(job, batches, amplitudes)
                time.sleep(0.05)
            assert batches[0][0] == 0, "the first batch was never saved"
            return function(job, batches, amplitudes)

    with Stalling(1) as executor:
        assert rb.simulate(Coin(), 0, trials=512, store=store, executor=executor).trials == 512


def test_a_second_writer_in_the_same_process_is_refused(store):
    with Writer(store), pytest.raises(BlockingIOError, match="another run"):
        rb.simulate(Coin(), 0, trials=1, store=store)
    rb.simulate(Coin(), 0, trials=1, store=store)


@pytest.mark.parametrize(
    "content", [b"snr,ber\n1,0.1\n", b"\n", b"\x89PNG\0\0", b"notes on risbook_format\n"]
)
def test_a_foreign_file_is_never_touched(store, tmp_path, content):
    rb.simulate(Coin(), 0, trials=1, store=tmp_path / "ours.csv")
    store.write_bytes(content)
    with pytest.raises(ValueError, match=r"runs\.csv"):
        rb.simulate(Coin(), 0, trials=1, store=store)
    with pytest.raises(ValueError, match=r"runs\.csv"):
        rb.merge(tmp_path / "ours.csv", into=store)
    assert store.read_bytes() == content


def test_a_refused_file_is_unlocked_although_a_notebook_keeps_the_error(store):
    store.write_text("notes")
    with pytest.raises(ValueError, match="left alone") as kept:
        rb.simulate(Coin(), 0, trials=1, store=store)
    store.write_text("")
    assert rb.simulate(Coin(), 0, trials=1, store=store).trials == 1
    del kept


def test_bad_stores_are_refused(tmp_path):
    for store, error in [(3, TypeError), ("", ValueError), (tmp_path, ValueError)]:
        with pytest.raises(error, match="store"):
            rb.simulate(Coin(), 0, trials=1, store=store)
    with pytest.raises(FileNotFoundError):
        rb.simulate(Coin(), 0, trials=1, store=tmp_path / "absent" / "runs.csv")


def test_links_methods_and_seeds_keep_apart(store):
    for link, method, seed in [
        (LINK, "fast", 1),
        (LINK, "fast", 2),
        (LINK, "reference", 1),
        (rb.RQSSK(elements=32, antennas=4, phases="equal"), "fast", 1),
    ]:
        request = {"trials": 300, "seed": seed, "method": method}
        stored = rb.simulate(link, -20, store=store, **request)
        assert same_curve(stored, rb.simulate(link, -20, **request))
    assert [curve.trials.tolist() for curve in rb.load(store)] == [[600], [300], [300]]
    assert np.size(rb.load(store, link=rb.SSK(elements=8, antennas=2))) == 0
