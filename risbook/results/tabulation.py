"""A curve's points as a table."""

from typing import TYPE_CHECKING

import numpy as np

from risbook._types import Reals
from risbook.results.table import Table

if TYPE_CHECKING:
    from risbook.results.curve import Curve


def tabulate(curve: "Curve", per_bit: bool) -> Table:
    axis, values = ("Eb/N0 (dB)", curve.ebn0_db) if per_bit else ("Es/N0 (dB)", curve.snr_db)
    snr = [f"{value:g}" for value in values.round(9) + 0.0]
    if curve.kind != "simulation":
        rates = {"BER": (curve.ber, curve.ber_stderr), "SER": (curve.ser, curve.ser_stderr)}
        given = {
            name: [f"{x:.2e} ± {e:.0e}" if e else f"{x:.4e}" for x, e in zip(*pair, strict=True)]
            for name, pair in rates.items()
            if not np.isnan(pair[0]).all()
        }
        rows = zip(snr, *given.values(), strict=True)
        return Table([axis, *given], rows, f"{curve.label} ({curve.kind})")
    low, high = curve.interval()

    def shown(rates: Reals) -> list[str]:
        pairs = zip(rates, high, strict=True)
        return [f"{rate:.3e}" if rate else f"< {limit:.1e}" for rate, limit in pairs]

    columns = {
        axis: snr,
        "BER": shown(curve.ber),
        "95% interval": [f"{a:.2e} to {b:.2e}" for a, b in zip(low, high, strict=True)],
        "FER" if curve.link._frame_uses else "SER": shown(curve.ser),
        "codewords" if curve.link._frame_uses else "trials": [
            f"{value:,}" for value in curve.trials
        ],
        "stopped by": curve.stop.tolist(),
    }
    caption = f"{curve.label} ({'several seeds' if curve.seed is None else f'seed {curve.seed}'})"
    return Table(list(columns), zip(*columns.values(), strict=True), caption)
