"""Visitors' tables, by the hash of their content. Any may be dropped, since the browser sends it again."""

from niche_dash.problems.catalog import own_kind
from niche_dash.problems.tables import SHELF, TABLE, TableFile, read
from niche_dash.problems.tables.shelf import DIGEST
from niche_dash.views.address import Pairs, Query

from .cache import RunCache


def store(table: TableFile) -> None:
    """On this process's shelf, and in the cache for the other processes."""
    RunCache.from_environment(warns=False).set(_key(table.digest), SHELF.keep(table).data)


def find(digest: str) -> TableFile | None:
    """One that only the cache has is put on this process's shelf."""
    wanted = DIGEST.fullmatch(digest) and not SHELF.find(digest)
    if wanted and (data := RunCache.from_environment(warns=False).get(_key(digest))):
        SHELF.keep(TableFile.of(bytes(data)))
    return SHELF.find(digest)


def with_table(query: Query, problem: str | None = None) -> Pairs:
    """The query with the table in place of its hash, so that a worker needs no store. Or a SettingsError.

    Of a query with several problems, `problem` says which is the visitor's own.
    """
    pairs = list(query)
    values = {name: value for name, value in pairs if value}
    if (problem or values.get("problem")) != TABLE or not own_kind(TABLE):
        return pairs
    find(values.get(TABLE, ""))
    table = read(values).table
    return [(name, table if name == TABLE else value) for name, value in pairs]


def _key(digest: str) -> str:
    return f"table-{digest}"
