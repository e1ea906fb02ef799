"""The `mpm` command. Each subcommand imports its heavy libraries only when it runs."""

import io
import os
import sys
import threading
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from caiso_mpm.cli import (
    check,
    deliver,
    demo,
    diff,
    explain,
    fetch,
    load,
    nightly,
    prune,
    questions,
    reconcile,
    report,
    run,
    show,
    status,
)
from caiso_mpm.cli.console import complain, say
from caiso_mpm.cli.options import HomeOption, choose_home
from caiso_mpm.errors import MpmError, UsageError


class _Commands(TyperGroup):
    """Typer prints `<bool>` after every flag, as if it took a value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for command in (self, *self.commands.values()):
            for option in command.get_params(ctx):
                if getattr(option, "is_flag", False):
                    option.metavar = ""
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (demo, load, run, show, status, fetch, nightly, explain, diff, reconcile, report):
    app.add_typer(module.app)
app.add_typer(check.app)
app.add_typer(questions.app)
app.add_typer(deliver.app)
app.add_typer(prune.app)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        say(f"caiso-mpm {version('caiso-mpm')}")
        raise typer.Exit


@app.callback()
def root(
    home: HomeOption = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Compute and publish what Section 39 of the CAISO tariff prescribes. Try: mpm demo"""
    choose_home(home)


def _interruption(stop: BaseException | None) -> str:
    """Return what an interrupted command has to say, which is mostly that it can be repeated."""
    while stop and not isinstance(stop, KeyboardInterrupt):
        stop = stop.__context__
    return str(stop or "") or "Interrupted. Nothing stored is lost: repeat the command to go on."


def _leave_any_solve() -> None:
    """Exit at once if HiGHS has not yet noticed Ctrl-C, where Python would wait for it."""
    if any(each.name == "HiGHS" for each in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(130)


def main() -> None:
    """Run a command. Exit 1 on failure and 2 on wrong usage, with no traceback."""
    # A terminal that cannot show a name's letters gets their escapes, not a crash.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="mpm")
    except MpmError as error:
        complain("\n".join([str(error), *getattr(error, "__notes__", ())]))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except SystemExit as stop:
        # Typer turns Ctrl-C into this exit code and says nothing.
        if stop.code == 130:
            complain(_interruption(stop))
            _leave_any_solve()
        raise
    except Exception as error:
        if os.environ.get("MPM_DEBUG"):
            raise
        complain(
            f"Unexpected {type(error).__name__}: {error}\n"
            "This is a fault in caiso-mpm. Set MPM_DEBUG=1 for a traceback to report."
        )
        sys.exit(1)
