"""The `niche-bench` command."""

import io
import sys

import typer

from . import listing, reproduce, run, study
from .common import guarded

app = typer.Typer(
    help="Run, study and reproduce niching algorithms without a browser.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("list")(guarded(listing.list_catalogs))
app.command("run")(guarded(run.run))
app.command("study")(guarded(study.study))
app.command("summary")(guarded(study.summary))
app.command("reproduce")(guarded(reproduce.reproduce))


def main() -> None:
    # A pipe on Windows has a code page that lacks the Greek of the update rules.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    app(prog_name="niche-bench")
