"""The five papers' tables, run again under their own protocols."""

from .published import PAPERS, Cell, published_cells
from .rerun import reproduce

__all__ = ["PAPERS", "Cell", "published_cells", "reproduce"]
