"""What each command does."""

import warnings
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

import risbook as rb
from risbook.cli.links import make_link
from risbook.cli.output import Output
from risbook.link import Link
from risbook.results.curve import Curve
from risbook.store.rows import is_results
from risbook.theory.predict import default_method

_CONNECT_SECONDS = 10
_THEORY_POINTS = 41


def simulate(options: Namespace) -> None:
    output = Output(options)
    output.curves([_simulated(make_link(options), options)])


def theory(options: Namespace) -> None:
    output, link = Output(options), make_link(options)
    settings = {"method": options.method, "per_bit": options.per_bit}
    if options.snr is not None:
        output.curves([rb.theory(link, options.snr, **settings)])
        return
    needed = rb.required_snr(link, ber=options.ber, ser=options.ser, **settings)
    level = {"ber": options.ber} if options.ser is None else {"ser": options.ser}
    output.record({"link": link.label, **level, "ebn0_db" if options.per_bit else "snr_db": needed})


def show(options: Namespace) -> None:
    Output(options).curves(_loaded(options.files))


def plot_link(options: Namespace) -> None:
    output, link = Output(options, figure=True), make_link(options)
    others = _from_files(options)
    simulated = _simulated(link, options)
    output.curves([simulated, *_theories([simulated], options), *others])


def plot_files(options: Namespace) -> None:
    output, curves = Output(options, figure=True), _from_files(options)
    output.curves(curves + _theories(curves, options))


def _simulated(link: Link, options: Namespace) -> Curve:
    names = ["seed", "trials", "precision", "max_trials", "method", "workers", "store", "per_bit"]
    with _cluster(options.scheduler) as client:
        settings = {name: getattr(options, name) for name in names}
        return rb.simulate(
            link, options.snr, executor=client, progress=not options.quiet, **settings
        )


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    in_file = ":" not in address or Path(address).is_file()
    if in_file and not Path(address).is_file():  # Dask would wait for it for ever
        raise ValueError(
            f"--scheduler must be tcp://HOST:PORT or a file that exists, not {address!r}"
        )
    try:
        client = Client(
            **{"scheduler_file" if in_file else "address": address}, timeout=_CONNECT_SECONDS
        )
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}: {error}") from None
    if not client.nthreads():
        warnings.warn("the scheduler has no workers yet: waiting for one", stacklevel=1)
    return client


def _loaded(files: list[str]) -> list[Curve]:
    if not (curves := rb.load(*files)):
        raise ValueError(f"there are no counts yet in {', '.join(files)}")
    return curves


def _from_files(options: Namespace) -> list[Curve]:
    stored = [file for file in options.files if is_results(Path(file))]
    # Points are drawn as they stand on either axis, which a rate of one bit ensures.
    points = [
        rb.read_curve(file, bits=1, per_bit=options.per_bit, rate=options.rate)
        for file in options.files
        if file not in stored
    ]
    return (_loaded(stored) if stored else []) + points


def _theories(curves: list[Curve], options: Namespace) -> list[Curve]:
    """Each simulated link's theory, once, across all of its points."""
    spans: dict[Link, list[float]] = {}
    for curve in curves:
        if options.theory and curve.kind == "simulation" and not curve.link._frame_uses:
            spans.setdefault(curve.link, []).extend(curve.snr_db)
    found = []
    for link, snr_db in spans.items():
        smooth = np.linspace(min(snr_db), max(snr_db), _THEORY_POINTS)
        line = rb.theory(link, np.unique(smooth)) if default_method(link) else None
        if line is None or np.isnan(getattr(line, options.rate)).all():
            warnings.warn(f"no theory gives the {options.rate.upper()} of {link}", stacklevel=1)
        else:
            found.append(line)
    return found
