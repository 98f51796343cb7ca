"""Error rates against SNR, simulated or predicted."""

from dataclasses import dataclass, fields, replace
from typing import Any, Literal, Self

import numpy as np
from scipy import special

from risbook import _arguments
from risbook._types import RATES, Integers, Rate, Reals, Strings
from risbook.link import Link
from risbook.results import intervals
from risbook.results.table import Table
from risbook.results.tabulation import tabulate


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Curve:
    """What `simulate` and `theory` return. It shows as a table in a notebook or under `print`.

    Index it like an array to keep some of its points: ``curve[curve.snr_db < -25]``.

    Attributes:
        link: The link that it describes.
        snr_db: Es/N0 in dB.
        ber: The bit error rate. A simulated 0 means that no error was seen: quote the upper
            end of `interval` instead. NaN where theory gives only the SER.
        ber_stderr: Its standard error, which allows for bits failing together. For theory
            it is 0, unless the formula averages over sampled channels.
        ser: The fraction of trials with any wrong bit. NaN where theory gives none.
        ser_stderr: Its standard error.
        trials: Channel uses at each point, or a coded link's codewords. 0 for theory.
        stop: Why each point ended: ``"precision"``, ``"budget"`` or ``"trials"``, and
            ``"stored"`` for a curve from `load`. Empty strings for theory.
        kind: ``"simulation"``, ``"exact"``, ``"bound"`` (an upper one), ``"approximation"``, or
            ``"data"`` for points from `read_curve`.
        method: The `method` argument that gives this curve.
        title: The method in words.
        seed: The seed that repeats a simulation. None for theory, or if seeds were pooled.
        name: The name that `named` gave it, if any.
    """

    link: Link
    snr_db: Reals
    ber: Reals
    ber_stderr: Reals
    ser: Reals
    ser_stderr: Reals
    trials: Integers
    stop: Strings
    kind: Literal["simulation", "exact", "bound", "approximation", "data"]
    method: str
    title: str
    seed: int | None = None
    name: str | None = None

    @property
    def ebn0_db(self) -> Reals:
        """The SNR per bit, Eb/N0, in dB."""
        return self.snr_db - self.link.bits_db

    @property
    def fer(self) -> Reals:
        """The frame error rate: the fraction of codewords with any wrong bit. NaN with no code."""
        return self.ser if self.link._frame_uses else np.full(len(self), np.nan)

    @property
    def fer_stderr(self) -> Reals:
        """Its standard error."""
        return self.ser_stderr if self.link._frame_uses else self.fer

    @property
    def label(self) -> str:
        """Its name, or else its link and method."""
        return self.name or f"{self.link.label}, {self.title}"

    def named(self, name: str) -> Self:
        """The same curve under another name in legends and tables. "_" leaves the legend."""
        _arguments.instance("name", name, str, "a string")
        return replace(self, name=name)

    def interval(self, confidence: float = 0.95, *, rate: Rate = "ber") -> tuple[Reals, Reals]:
        """The lower and upper confidence limits at each point."""
        confidence = _arguments.real("confidence", confidence, 0, 1, open_ends=True)
        value = getattr(self, _arguments.option("rate", rate, RATES))
        stderr = getattr(self, f"{rate}_stderr")
        if self.method == "rare":
            return intervals.weighted_interval(value, stderr, confidence)
        if self.kind == "simulation":
            return intervals.interval(self.trials, value, stderr, confidence)
        reach = stderr * special.ndtri((1 + confidence) / 2)
        return np.maximum(value - reach, 0), value + reach

    def snr_at(
        self, ber: float | None = None, *, ser: float | None = None, fer: float | None = None
    ) -> float:
        """The Es/N0 in dB where the curve first falls to `ber`, `ser` or `fer`.

        The logarithm of the error rate is interpolated linearly.
        """
        name, level = _arguments.one_rate(ber, ser, fer=fer)
        level = _arguments.real(name, level, 0, 1, open_ends=True)
        order = np.argsort(self.snr_db)
        snr, rate = self.snr_db[order], getattr(self, name)[order]
        falls = (rate[:-1] >= level) & (level >= rate[1:]) & (rate[:-1] > rate[1:]) & (rate[1:] > 0)
        if np.isnan(rate).all():
            raise ValueError(f"{name} has no values in '{self.label}'")
        if not falls.any():
            raise ValueError(
                f"{name}={level:g} does not lie between two points with errors on '{self.label}': "
                "widen its SNR range or give it more trials"
            )
        i = int(falls.argmax())
        fraction = np.log(rate[i] / level) / np.log(rate[i] / rate[i + 1])
        return float(snr[i] + fraction * (snr[i + 1] - snr[i]))

    def table(self, *, per_bit: bool = False) -> Table:
        """The points as a table. A simulated point with no errors reads as its upper limit."""
        return tabulate(self, per_bit)

    def __len__(self) -> int:
        return len(self.snr_db)

    def __getitem__(self, points: Any) -> Self:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        kept: dict[str, Any] = {
            name: np.atleast_1d(value[points])
            for name, value in values.items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **kept)

    def __repr__(self) -> str:
        return f"<Curve of {len(self)} points: {self.label}>"

    def __str__(self) -> str:
        return str(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()
