from pathlib import Path

import pytest

from niche_dash.problems.catalog import _build
from niche_dash.problems.reference import with_tables

PAGE = Path(__file__).parents[2] / "docs" / "benchmarks.md"
REGENERATE = 'python -c "from niche_dash.problems.reference import regenerate; regenerate()"'


def test_the_page_matches_the_catalog():
    _build.cache_clear()
    page = PAGE.read_text("utf-8")
    assert page == with_tables(page), f"docs/benchmarks.md has drifted. Run: {REGENERATE}"


def test_a_page_without_markers_is_refused():
    with pytest.raises(ValueError, match="markers"):
        with_tables("# Benchmarks")
