"""Niche Dash: a stepping optimizer engine for seeing and studying niching."""

from .algorithms import ALGORITHMS, Overlay, algorithm
from .counting import Counting
from .frames import Frame, Frames, Move, Term
from .parameters import parameter
from .problems import PROBLEMS, Problem, get_problem
from .result import Result
from .runs import run, steps
from .search import Search

__all__ = [
    "ALGORITHMS",
    "PROBLEMS",
    "Counting",
    "Frame",
    "Frames",
    "Move",
    "Overlay",
    "Problem",
    "Result",
    "Search",
    "Term",
    "algorithm",
    "get_problem",
    "parameter",
    "run",
    "steps",
]
