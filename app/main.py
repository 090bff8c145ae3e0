"""The `earmark` command."""

import importlib.util
import sys

import typer

from .output import notify, report

# Each module of `commands` has one function, `command`. They are listed in the order of --help.
_COMMANDS = {
    "demo": "demo",
    "list": "listing",
    "new": "new",
    "check": "check",
    "plan": "plan",
    "render": "render",
    "inspect": "inspect",
    "schema": "schema",
    "beats": "beats",
    "pilot": "pilot",
    "run": "run",
    "console": "console",
    "doctor": "doctor",
    "calibrate": "calibrate",
    "timing": "timing",
    "record": "record",
    "import": "import_xdf",
    "export": "export",
    "report": "report",
    "analyze": "analyze",
    "power": "power",
    "train": "train",
}


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Run auditory-attention EEG experiments, from a protocol file to a BIDS dataset.",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for name, module in _COMMANDS.items():
        if importlib.util.find_spec(f".commands.{module}", __package__):
            app.command(name)(importlib.import_module(f".commands.{module}", __package__).command)
    return app


def main() -> None:
    try:
        build_app()(prog_name="earmark")
    except Exception as error:
        from ..plan.errors import EarmarkError, InputError

        if not isinstance(error, EarmarkError):
            raise
        notify(f"Error: {error}")
        if "--json" in sys.argv:
            report({"error": str(error)}, "", as_json=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
