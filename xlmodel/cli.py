"""The `xlmodel` command. It exits with 0, with 1 if results differ or a check fails, or with 2."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from xlmodel.process import spare_the_collector
from xlmodel.tables.problems import InputError
from xlmodel.version import VERSION

BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return name.strip(), value.strip()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xlmodel", description="Cash flows, reserves and SCR from an Excel workbook."
    )
    parser.add_argument("--version", action="version", version=f"xlmodel {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, help: str, *, reads_input: bool = False) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        if reads_input:
            added.add_argument(
                "input", type=Path, metavar="INPUT", help="a workbook of inputs or of results"
            )
            added.add_argument(
                "--policies",
                type=Path,
                metavar="FILE",
                help="CSV, TXT, Parquet or XLSX, in place of the policies range",
            )
            added.add_argument(
                "--set",
                type=_assignment,
                action="append",
                default=[],
                metavar="NAME=VALUE",
                help="change a setting; may be repeated",
            )
        return added

    example = command("example", "write an example workbook")
    example.add_argument("model", metavar="MODEL", help="such as loan")
    example.add_argument("file", type=Path, metavar="FILE")

    command(
        "check",
        "check the inputs; on results, also look for edits and run them again",
        reads_input=True,
    )

    run = command("run", "write a results workbook", reads_input=True)
    run.add_argument("--out", type=Path, metavar="FILE", help="by default, INPUT.results.xlsx")

    solve = command(
        "solve", "find the margin or tariff factor that meets a target", reads_input=True
    )
    solve.add_argument(
        "--target", metavar="NAME=VALUE", help="a figure of out_summary, as in vif_scr=0.1"
    )
    solve.add_argument(
        "--vary",
        metavar="NAME",
        help="margin_loading (the default), tariff, or TABLE:ROW of tariff factors",
    )
    solve.add_argument("--out", type=Path, metavar="FILE", help="by default, INPUT.solved.xlsx")

    for each in (run, solve):
        each.add_argument("--scheduler", metavar="ADDRESS", help="send the work to a Dask cluster")

    compare = command("compare", "say what differs between two workbooks")
    compare.add_argument("old", type=Path, metavar="OLD")
    compare.add_argument("new", type=Path, metavar="NEW")
    compare.add_argument(
        "--out", type=Path, metavar="FILE", help="write the differences as a workbook"
    )
    compare.add_argument(
        "--tolerance", type=float, default=1e-9, metavar="REL", help="on outputs; 1e-9 by default"
    )
    compare.add_argument(
        "--explain", action="store_true", help="rerun with one changed input at a time"
    )

    trace = command("trace", "write one policy's projection in live formulas", reads_input=True)
    trace.add_argument("policy_id", metavar="POLICY_ID")
    trace.add_argument("--out", type=Path, metavar="FILE", required=True)

    refresh = command("refresh", "refresh a workbook that is open in Excel, without macros")
    refresh.add_argument("workbook", nargs="?", metavar="NAME", help="by default, the active one")

    addin = command("addin", "install, remove or build the Excel add-in")
    actions = addin.add_subparsers(dest="action", required=True, metavar="ACTION")
    actions.add_parser(
        "install", help="build it into Excel's start-up folder, and compile the kernels"
    )
    actions.add_parser("remove", help="take it out again")
    build = actions.add_parser("build", help="write it to a file, or its VBA sources to a folder")
    build.add_argument("file", type=Path, metavar="FILE", help="NAME.xlam, or a folder")

    command("doctor", "check the installation")
    return parser


def _carry_out(arguments: argparse.Namespace) -> int:
    """The imports are late, so that --help waits for nothing and a long sheet is read meanwhile."""
    if "input" in arguments:
        from xlmodel.workbook.read.package import Package

        arguments.package = Package(arguments.input)
        if not arguments.policies:
            arguments.package.read_ahead("policies")
    from xlmodel import commands

    status = getattr(commands, arguments.command)(arguments)
    sys.stdout.flush()
    return int(status)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    spare_the_collector()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # An old console lacks some of our signs.
    try:
        return _carry_out(arguments)
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("There is not enough memory. Run the list in parts.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted. Any earlier results are whole.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # Whatever was reading the output has stopped.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
