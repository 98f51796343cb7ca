"""Write curves as a table, CSV, JSON or a figure."""

import io
import json
import math
import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import risbook as rb
from risbook.files.sheets import to_csv
from risbook.results.curve import Curve
from risbook.store.rows import is_results

_FIGURES = ("png", "svg", "pdf")
_TEXTS = {"csv": "csv", "json": "json", "txt": "table"}


class Output:
    """Checks the destination at once, so that no long run ends with nowhere to go."""

    def __init__(self, options: Namespace, *, figure: bool = False) -> None:
        self._options = options
        self._path = None if options.output is None else Path(options.output)
        self._format = getattr(options, "format", None) or "table"
        if self._path is None:
            return
        suffix = self._path.suffix.lower().removeprefix(".")
        if suffix in _FIGURES and getattr(options, "format", None):
            raise ValueError(f"--format is for text, but {self._path} is a figure")
        if suffix in _FIGURES:
            self._format = suffix
        elif figure:
            raise ValueError(f"--output must end in .png, .svg or .pdf, not {self._path}")
        elif not options.format:
            if suffix not in _TEXTS:
                endings = ", ".join(f".{name}" for name in (*_TEXTS, *_FIGURES))
                raise ValueError(f"--output must end in {endings}, or else give --format")
            self._format = _TEXTS[suffix]
        self._check_path(self._path)

    def _check_path(self, path: Path) -> None:
        given = vars(self._options)
        inputs = [
            *given.get("files", []),
            *map(given.get, ("store", "code", "link_channel", "link_feed")),
        ]
        if any(each and Path(each).resolve() == path.resolve() for each in inputs):
            raise ValueError(f"--output {path} is also an input or the store: choose another name")
        if path.is_file() and is_results(path):
            raise ValueError(
                f"--output would overwrite the results file {path}: choose another name"
            )
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"--output {path} cannot be written: check its folder")

    def curves(self, curves: list[Curve]) -> None:
        if self._format in _FIGURES:
            self._draw(curves)
        elif self._format == "table":
            self._write(
                "\n\n".join(str(each.table(per_bit=self._options.per_bit)) for each in curves)
            )
        elif self._format == "csv":
            self._write(
                to_csv([_about(each) | point for each in curves for point in _points(each)])
            )
        else:
            self._write(json.dumps([_about(c) | {"points": _points(c)} for c in curves], indent=2))

    def record(self, record: dict[str, Any]) -> None:
        if self._format in _FIGURES:
            raise ValueError("--ber and --ser give one number, and a figure needs --snr")
        if self._format == "table":
            axis = "Eb/N0" if self._options.per_bit else "Es/N0"
            self._write(f"{axis} = {list(record.values())[-1]:.2f} dB")
        else:
            self._write(to_csv([record]) if self._format == "csv" else json.dumps(record, indent=2))

    def _write(self, text: str) -> None:
        if self._path is not None:
            self._path.write_text(text + "\n", encoding="utf-8")
        else:
            encoding = sys.stdout.encoding or "utf-8"
            print(text.encode(encoding, "backslashreplace").decode(encoding))

    def _draw(self, curves: list[Curve]) -> None:
        from matplotlib.figure import Figure  # slow to import

        figure, picture = Figure(layout="constrained"), io.BytesIO()
        given = vars(self._options)
        only_ser = all(math.isnan(value) for curve in curves for value in curve.ber)
        rate = given.get("rate", "ser" if only_ser else "ber")
        ax = rb.plot(*curves, ax=figure.subplots(), rate=rate, per_bit=given["per_bit"])
        ax.set_title(given.get("title") or "", parse_math=False)
        figure.savefig(picture, format=self._format, dpi=200)
        assert self._path is not None
        self._path.write_bytes(picture.getvalue())


def _about(curve: Curve) -> dict[str, Any]:
    return {
        "link": curve.link.label,
        "kind": curve.kind,
        "method": curve.method,
        "seed": curve.seed,
    }


def _points(curve: Curve) -> list[dict[str, Any]]:
    low, high = curve.interval()
    columns = {name: getattr(curve, name) for name in ("snr_db", "ebn0_db", "ber", "ber_stderr")}
    columns |= {"ber_low": low, "ber_high": high}
    rate = "fer" if curve.link._frame_uses else "ser"
    columns |= {name: getattr(curve, name) for name in (rate, f"{rate}_stderr", "trials", "stop")}
    return [
        {name: None if value != value else value for name, value in zip(columns, row, strict=True)}
        for row in zip(*(column.tolist() for column in columns.values()), strict=True)
    ]
