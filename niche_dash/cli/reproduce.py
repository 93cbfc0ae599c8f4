"""`niche-bench reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import plugins
from ..export import table_csv
from . import common
from .common import option, split_list

_PAPER_HELP = "li-ring-pso, ns-pso, ngsa, dowlatshahi-fpso or rahkar-farshi-lsepso; or li, fpso or lsepso."


def reproduce(
    paper: Annotated[str, typer.Argument(help=_PAPER_HELP, show_default=False)],
    table: Annotated[list[str] | None, option("Only these tables, such as II,III.", "LIST")] = None,
    algorithms: Annotated[list[str] | None, option("Only these algorithms.", "LIST")] = None,
    functions: Annotated[list[str] | None, option("Only these functions.", "LIST")] = None,
    dimensions: Annotated[list[str] | None, option("Only these dimensions.", "LIST")] = None,
    runs: Annotated[int | None, option("Runs for each cell. Default: as in the paper.", "N")] = None,
    seed: Annotated[int | None, option("The first seed. Default: 1.", "N")] = None,
    workers: common.Workers = None,
    out: Annotated[Path | None, option("Also write the comparison as CSV.", "FILE")] = None,
    plugin: common.Plugins = None,
) -> None:
    """Run a paper's protocol, and print its figures beside ours."""
    from .. import reproduction
    from ..reproduction.report import reproduction_text

    plugins.load(plugin or ())
    chosen = {"table": table, "algorithm": algorithms, "function": functions, "dimension": dimensions}
    cells = reproduction.published_cells(paper, **{name: split_list(texts) for name, texts in chosen.items()})
    common.check_outputs([out], plugin or ())
    with common.progress_bar() as progress:
        outcome = reproduction.reproduce(cells, runs, seed, common.worker_count(workers), progress)
    if out:
        out.write_text(table_csv(outcome), encoding="utf-8")
    typer.echo(reproduction_text(outcome), nl=False)
