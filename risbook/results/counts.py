"""What a simulation counts, and the curve that counts give."""

from typing import Any, NamedTuple

import numpy as np

from risbook._types import Reals, Strings
from risbook.link import Link
from risbook.results.curve import Curve
from risbook.results.intervals import standard_error

_TITLES = {"fast": "simulation", "rare": "rare-event simulation"}


class Counts(NamedTuple):
    """Sums over trials, for one point or an array of them. Importance sampling weights them.

    Where counts are added up they are the rows of an array, and `Counts(*rows.T)` names them.
    """

    trials: Any
    symbol_errors: Any
    symbol_squares: Any
    bit_errors: Any
    bit_squares: Any

    @classmethod
    def blank_rows(cls, points: int) -> Reals:
        return np.zeros((points, len(cls._fields)))

    def curve(
        self, link: Link, snr_db: Reals, method: str, seed: int | None, stop: Strings
    ) -> Curve:
        trials, symbols, bits = self.trials, link._receivers, link._receivers * link._trial_bits
        return Curve(
            link=link,
            snr_db=snr_db,
            ber=self.bit_errors / trials / bits,
            ber_stderr=standard_error(trials, self.bit_errors, self.bit_squares) / bits,
            ser=self.symbol_errors / trials / symbols,
            ser_stderr=standard_error(trials, self.symbol_errors, self.symbol_squares) / symbols,
            trials=trials.astype(np.int64),
            stop=stop,
            kind="simulation",
            method=method,
            title=_TITLES.get(method, f"{method} simulation"),
            seed=seed,
        )
