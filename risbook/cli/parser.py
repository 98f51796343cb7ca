"""The commands and their options. The chosen scheme adds its own."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from typing import Any, NoReturn

import risbook
from risbook._types import RATES
from risbook.cli import commands, homework, links, values

_EXAMPLES = {
    "simulate": "simulate rqssk --elements 128 --antennas 4 --snr -34:-24:1 --store runs.csv",
    "theory": "theory rqssk --elements 128 --antennas 4 --ber 1e-5",
    "plot": "plot runs.csv paper.csv --theory --output ber.pdf",
    "show": "show runs.csv --format json",
    "merge": "merge laptop.csv cluster.csv --into all.csv",
    "homework": "homework --students roster.txt --chapters ris ssk --into week3",
}
_PURPOSES = {
    "simulate": "simulate a link's error rates",
    "theory": "predict a link's error rates, or the SNR that it needs",
    "plot": "draw files of results or of points, or a link's simulation and theory",
    "show": "print the curves in results files",
    "merge": "join results files, counting no batch twice",
    "homework": "make a problem sheet for each student, and the answer key",
}


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(
            allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter, **settings
        )

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


def parse(words: list[str]) -> Namespace:
    if not words or words[0] not in _PURPOSES:
        _top_level().parse_args(words)
    command, *rest = values.join_snr(words)
    first = rest[0] if rest and not rest[0].startswith("-") else ""
    example = f"example:\n  risbook {_EXAMPLES[command]}"
    if first and (
        command in ("simulate", "theory") or (command == "plot" and links.names_a_scheme(first))
    ):
        kind = links.find_scheme(first)
        parser = _Parser(prog=f"risbook {command} {first}", description=links.summary(kind))
        parser.set_defaults(kind=kind)
        links.add_fields(parser, kind)
        {"simulate": _simulate, "theory": _theory, "plot": _plot_link}[command](parser)
        return parser.parse_args(rest[1:])
    parser = _Parser(prog=f"risbook {command}", description=_PURPOSES[command], epilog=example)
    if command in ("simulate", "theory", "plot"):
        listed = "".join(f"  {n:18} {links.summary(k)}\n" for n, k in links.schemes().items())
        parser.epilog = (
            f"schemes (`risbook {command} SCHEME --help` lists a scheme's options):\n{listed}"
            f"  {'FILE.py:CLASS':18} Your own subclass of risbook.Scheme.\n\n{example}"
        )
    if command in ("simulate", "theory"):
        parser.usage = "%(prog)s SCHEME [options]"
        parser.parse_known_args(rest)
        parser.error(f"name a scheme first: {', '.join(links.schemes())}")
    if command == "homework":
        homework.add_options(parser)
        return parser.parse_args(rest)
    {"plot": _plot_files, "show": _show, "merge": _merge}[command](parser)
    return parser.parse_intermixed_args(rest)


def _top_level() -> ArgumentParser:
    parser = _Parser(
        prog="risbook",
        description="Simulation and theory for index modulation with RIS.",
        epilog="examples:\n" + "".join(f"  risbook {line}\n" for line in _EXAMPLES.values()),
    )
    parser.add_argument("--version", action="version", version=f"risbook {risbook.__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in _PURPOSES.items():
        choices.add_parser(name, help=purpose)
    return parser


def _simulate(parser: ArgumentParser) -> None:
    _add_snr(parser, parser, required=True)
    _add_run(parser)
    _add_output(parser)
    parser.set_defaults(run=commands.simulate)


def _theory(parser: ArgumentParser) -> None:
    question = parser.add_mutually_exclusive_group(required=True)
    _add_snr(parser, question, required=False)
    for rate in ("ber", "ser"):
        text = f"give the SNR that this {rate.upper()} needs"
        question.add_argument(f"--{rate}", type=values.number, help=text)
    parser.add_argument("--method", help="a formula's name (default: the most accurate)")
    _add_output(parser)
    parser.set_defaults(run=commands.theory)


def _plot_link(parser: ArgumentParser) -> None:
    _add_snr(parser, parser, required=True)
    _add_run(parser)
    group = _add_figure(parser)
    group.add_argument(
        "--add", dest="files", nargs="+", default=[], metavar="FILE", help="also draw these files"
    )
    group.add_argument("--no-theory", dest="theory", action="store_false", help="draw no theory")
    parser.set_defaults(run=commands.plot_link)


def _plot_files(parser: ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s FILE... --output FIGURE\n       %(prog)s SCHEME [options] --output FIGURE"
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="results, or SNR and BER columns")
    parser.add_argument("--per-bit", action="store_true", help="use Eb/N0, in files of points too")
    group = _add_figure(parser)
    group.add_argument("--theory", action="store_true", help="add each stored link's theory")
    parser.set_defaults(run=commands.plot_files)


def _show(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    _add_output(parser)
    parser.set_defaults(run=commands.show, per_bit=False)


def _merge(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument(
        "--into", required=True, metavar="FILE", help="a new or existing results file"
    )
    parser.set_defaults(run=lambda options: risbook.merge(*options.files, into=options.into))


def _add_snr(parser: ArgumentParser, group: Any, *, required: bool) -> None:
    group.add_argument(
        "--snr",
        type=values.snr_list,
        required=required,
        metavar="DB",
        help="Es/N0 in dB: START:STOP:STEP with STOP included, or a list such as -30,-28",
    )
    parser.add_argument("--per-bit", action="store_true", help="the SNR is Eb/N0")


def _add_run(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the run")
    add, length = group.add_argument, group.add_mutually_exclusive_group().add_argument
    whole: dict[str, Any] = {"type": values.whole, "metavar": "N"}
    add("--seed", help="(default: the one in --store, or a new one)", **whole)
    length(
        "--trials", help="exactly this many channel uses or codewords a point, such as 1e6", **whole
    )
    length(
        "--precision",
        type=values.number,
        default=0.05,
        metavar="X",
        help="or stop at this relative standard error (default: 0.05)",
    )
    add("--max-trials", help="the budget of a point (default: up to 1e7)", **whole)
    add(
        "--method",
        choices=["fast", "reference", "rare"],
        default="fast",
        help="compiled, plain NumPy, or importance sampling for low rates (default: fast)",
    )
    add("--store", metavar="FILE", help="keep counts in this results file, and resume from it")
    add("--workers", help="threads (default: every core)", **whole)
    add("--scheduler", metavar="ADDRESS", help="run on Dask: tcp://HOST:PORT, or a scheduler file")
    add("--quiet", action="store_true", help="show no progress bar")


def _add_output(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the output").add_argument
    add(
        "--format", choices=["table", "csv", "json"], help="(default: by the file's name, or table)"
    )
    add("-o", "--output", metavar="FILE", help="write here; .png, .svg and .pdf give a figure")


def _add_figure(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("the figure")
    add = group.add_argument
    add("-o", "--output", required=True, metavar="FIGURE", help="a .png, .svg or .pdf file")
    add(
        "--rate",
        choices=list(RATES),
        default="ber",
        help="bit, symbol or frame errors (default: ber)",
    )
    add("--title", help="a title above the figure")
    return group
