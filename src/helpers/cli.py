"""The ``barents`` command. Each subcommand imports what it needs, so that help comes at once."""

import argparse
import io
import os
import re
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import helpers
from helpers import paths
from helpers.errors import BarentsError, InputError
from helpers.publishing import notebooks, quick_start  # noqa: F401
from helpers.publishing.terminal import STOP_SIGNALS, printable, tell

if TYPE_CHECKING:
    from helpers.publishing.request import Request

__all__ = ["main"]

Arguments = argparse.Namespace


def _prepare(arguments: Arguments) -> "Request":
    from helpers.publishing import request

    return request.prepare(
        arguments.chapter,
        dict(arguments.parameter),
        arguments.file,
        arguments.book,
        columns=arguments.column,
    )


def _build(arguments: Arguments) -> None:
    """Execute every chapter and build the site."""
    from helpers.publishing import site

    site.build(arguments.book, arguments.out, execute=arguments.execute, jobs=arguments.jobs)
    print(f"Open {arguments.out / 'index.html'}")


def _run(arguments: Arguments) -> None:
    """Execute one chapter, and write its page, notebook, tables, figures and results.json."""
    from helpers.publishing import standby

    with standby.started():
        request = _prepare(arguments)
        from helpers.publishing import run

        results = run.run(request, arguments.out, arguments.book)
    for warning in results["warnings"]:
        tell(f"Warning: {warning}")
    print(f"Open {arguments.out / request.name}.html")


def _list(arguments: Arguments) -> None:
    """List the chapters, or one chapter's parameters and tables."""
    if arguments.chapter is None:
        for name, path in notebooks.chapters(arguments.book).items():
            print(f"{name:<26}{notebooks.title(notebooks.read(path))}")
        return
    path = notebooks.find(arguments.chapter, arguments.book)
    from helpers.publishing import describe

    print(describe.describe(path))


def _template(arguments: Arguments) -> None:
    """Write small simulated tables to fill in, and a params.yml that runs them."""
    path = notebooks.find(arguments.chapter, arguments.book)
    from helpers.publishing import describe

    describe.write_template(path, arguments.out)
    print(f"Wrote {arguments.out / 'params.yml'}, which explains each column and how to run it.")


def _check(arguments: Arguments) -> None:
    """Read and check the inputs without fitting, and print the tables as understood."""
    request = _prepare(arguments)
    from helpers.data.loading import inputs_of
    from helpers.publishing.formatting import csv_text

    tables, origins = request.loaded.tables, request.loaded.origins
    sources = inputs_of(request.name).sources
    names = [name for name in tables if all(s.is_parameter for s in sources if s.name == name)]
    files = next((origins[s.name] for s in sources if s.read and s.name in origins), None)
    for name in names:
        origin = origins.get(name, files)
        tell(f"{name}{f' ({origin.kind})' if origin else ''}: {len(tables[name])} rows")
        text = csv_text(tables[name])
        sys.stdout.write(printable(f"# {name}\n{text}\n" if len(names) > 1 else text))
    for warning in request.loaded.warnings:
        tell(f"Warning: {warning}")
    tell("The inputs can be used.")


def _sweep(arguments: Arguments) -> None:
    """Run a chapter once for each parameter set in a grid, and write a summary table."""
    from helpers.publishing import sweep

    sweep.sweep(
        arguments.chapter,
        arguments.grid,
        arguments.out,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        project=arguments.book,
        columns=arguments.column,
    )


def _data(arguments: Arguments) -> None:
    """List each data set with its source and licence, and say whether it is at hand."""
    from helpers.data import catalog

    failures = []
    for name, entry in catalog.entries().items():
        try:
            found = catalog.fetch(name) if arguments.download else catalog.locate(name)
            state = "at hand" if found else "missing"
        except InputError:
            raise
        except BarentsError as error:
            state = "missing" if isinstance(error, catalog.Unavailable) else "damaged"
            failures.append(str(error))
        print(f"{name}: {state}\n  {entry.what}\n  Source: {entry.url}\n  Licence: {entry.licence}")
    if failures:
        raise BarentsError(
            f"{len(failures)} of the data sets cannot be used. The first: {failures[0]}"
        )


def _copy(arguments: Arguments) -> None:
    """Copy the notebooks out for editing, or as student notebooks without solutions."""
    from helpers.publishing import copies

    copies.copy_book(arguments.book, arguments.out, students=arguments.students)
    print(f"The notebooks are in {arguments.out / 'book'}")


def _import(arguments: Arguments) -> None:
    """Turn a survey's stomach files into the tables of empirical-consumption and the fjord chapters."""
    from helpers.publishing import importing

    importing.import_survey(
        arguments.source, arguments.out, arguments.predator, arguments.prey, arguments.prey_groups
    )


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise argparse.ArgumentTypeError(f'found "{text}", expected a whole number from 1 to 1024')
    return int(text)


_OPTIONS: dict[str, dict[str, Any]] = {
    "chapter": {"metavar": "CHAPTER", "help": "a name from `barents list`"},
    "grid": {
        "metavar": "GRID.yml",
        "type": Path,
        "help": "parameters, with a list for each one to vary",
    },
    "-p --parameter": {
        "nargs": 2,
        "action": "append",
        "default": [],
        "metavar": ("NAME", "VALUE"),
        "help": "set a parameter, or a table: a path or '{file: PATH, ...}'; may be repeated",
    },
    "-f --file": {
        "type": Path,
        "metavar": "PARAMS.yml",
        "help": "parameters from a file, with paths relative to it",
    },
    "--column": {
        "action": "append",
        "default": [],
        "metavar": "[TABLE.]NAME=HEADER",
        "help": "read the chapter's column NAME from your file's column HEADER; may be repeated",
    },
    "--out": {"type": Path, "metavar": "DIR", "required": True, "help": "the folder to write to"},
    "--jobs": {
        "type": _count,
        "metavar": "N",
        "help": "runs at a time (default: one for each core)",
    },
    "--book": {
        "type": Path,
        "metavar": "DIR",
        "default": paths.PROJECT,
        "help": "use a book written by `barents copy`",
    },
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="barents",
        description="Build the book on predation in the Barents Sea, or rerun a chapter on your own data.",
        epilog="Exit status: 0 done, 2 bad input or usage, 1 anything else.",
    )
    parser.add_argument("--version", action="version", version=helpers.__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(action: Callable[[Arguments], None], *options: str) -> argparse.ArgumentParser:
        name, text = action.__name__.lstrip("_"), action.__doc__
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.set_defaults(action=action)
        # Before Python 3.13, argparse takes a value such as -1e-3 for a flag.
        command._negative_number_matcher = re.compile(r"-\.?\d")
        for option in options:
            command.add_argument(*option.split(), **_OPTIONS[option])
        return command

    build = add(_build, "--jobs", "--book")
    build.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        default=Path("_build/site"),
        help="the folder to write to (default: _build/site)",
    )
    build.add_argument(
        "--no-execute", dest="execute", action="store_false", help="render the stored outputs"
    )
    add(_run, "chapter", "-p --parameter", "-f --file", "--column", "--out", "--book")
    add(_list, "--book").add_argument("chapter", nargs="?", **_OPTIONS["chapter"])
    add(_template, "chapter", "--out", "--book")
    add(_check, "chapter", "-p --parameter", "-f --file", "--column", "--book")
    add(_sweep, "chapter", "grid", "--column", "--out", "--jobs", "--book").add_argument(
        "--scheduler", metavar="URL", help="run on this Dask cluster"
    )
    add(_data).add_argument("--download", action="store_true", help="fetch what is missing")
    add(_copy, "--out", "--book").add_argument(
        "--students", action="store_true", help="leave out the solutions"
    )
    survey = add(_import, "--out")
    survey.add_argument(
        "source",
        metavar="SOURCE",
        type=Path,
        help="Biotic XML or an ICES export: a file, folder or zip",
    )
    for role, default in (("predator", "cod"), ("prey", "capelin")):
        survey.add_argument(
            f"--{role}",
            metavar="NAME",
            default=default,
            help=f"a name or a code (default: {default})",
        )
    survey.add_argument(
        "--prey-groups", metavar="FILE", type=Path, help="a table of your own groups of prey"
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label must survive whatever the locale is
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    # Clean up as for Ctrl-C. A signal that is ignored, as under nohup, stays so.
    stops = [number for number in STOP_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    for number in stops:
        signal.signal(number, signal.default_int_handler)
    try:
        arguments.action(arguments)
    except BarentsError as error:
        tell(str(error))
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        tell("Interrupted. Earlier results are untouched.")
        return 1
    except BrokenPipeError:  # as in `barents check ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        tell(f"Could not finish: {error}. Earlier results are untouched.")
        return 1
    finally:
        for number in stops:
            signal.signal(number, signal.SIG_DFL)
    return 0


if __name__ == "__main__":
    sys.exit(main())
