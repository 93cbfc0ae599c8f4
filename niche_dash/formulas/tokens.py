"""Cut a formula into tokens, so that the parser meets one spelling of everything."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches

from .source import Source
from .tree import Number, Variable
from .vocabulary import CONSTANTS, FUNCTIONS, SYNONYMS

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ˣʸᶻ"
_LEVELED = str.maketrans(RAISED + "₀₁₂₃₄₅₆₇₈₉", "0123456789+-()xyz0123456789")

_SPELLINGS = {
    **{symbol: symbol for symbol in (*"+-*/^%()[]{}|,;:?<>=√", "<=", ">=", "==", "!=")},
    **{"**": "^", ".^": "^", ".*": "*", "./": "/", "\\cdot": "*", "\\times": "*", "\\{": "{", "\\}": "}"},
    **{"≤": "<=", "⩽": "<=", "\\le": "<=", "\\leq": "<=", "≥": ">=", "⩾": ">=", "\\ge": ">=", "\\geq": ">="},
    **{"≠": "!=", "~=": "!=", "&": "and", "&&": "and", "∧": "and", "∨": "or"},
}
_KEYWORDS = {
    **{word: word for word in ("if", "else", "and", "or", "not", "piecewise", "frac")},
    **{"for": "if", "otherwise": "else", "true": "else", "cases": "piecewise", "dfrac": "frac"},
}
_NO_SUMS = "sums and products over an index are not supported; write out the terms"
_HINTS = {
    **dict.fromkeys(("sum", "prod", "σ", "∑", "∏"), _NO_SUMS),
    "!": "there is no factorial; write gamma(x + 1)",
    "sinc": "sinc has two definitions; write sin(x)/x or sin(πx)/(πx)",
    "_": "only x and log take a subscript, a whole number as in x_1",
}

_SYMBOL = re.compile(
    "|".join(
        re.escape(symbol) + "(?![a-z]{2})" if symbol[0] == "\\" else " *".join(map(re.escape, symbol))
        for symbol in sorted(_SPELLINGS, key=len, reverse=True)
    )
)
_SKIPPED = re.compile(r" +|\\(?:left|right|[,;! ])|\\(?=[a-z])|(?:np|numpy|math) *\. *(?=[a-z])")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?")
_WORD = re.compile(r"[a-zα-ω]+")
_SUPERSCRIPT = re.compile(f"[{RAISED}]+")
_SUBSCRIPT = re.compile(r" *_ *([0-9]+)| *_ *\{ *([0-9]+) *\}|([₀-₉]+)")
_INDEX = {
    "x1": re.compile(rf"([0-9]+)|{_SUBSCRIPT.pattern}| *\( *(?:: *, *)?([0-9]+) *\)"),
    "x[0]": re.compile(r" *\[ *(?:(?::|\.\.\.) *, *)?([0-9]+) *\]"),
}
_NAME = r"[a-zα-ω][a-zα-ω0-9₀-₉_{}]*"
# Before =, a name like these is the left side of an equation, and no heading.
_TERM = re.compile(rf"x[0-9₀-₉_]*|[xyz]{{2,}}|[xyz]?(?:{'|'.join([*FUNCTIONS, *SYNONYMS])})[xyz]*")
_HEADINGS = [
    re.compile(rf" *(?:{_NAME} *= *)?@ *\((?P<arguments>[\w, ]*)\)"),
    re.compile(rf" *(?:{_NAME} *= *)?lambda (?P<arguments>[\w, ]*):"),
    re.compile(rf" *def +{_NAME} *\((?P<arguments>[\w, ]*)\) *: *return\b"),
    re.compile(rf" *(?P<name>{_NAME}) *(?:\((?P<arguments>[\w, {{}}\[\]]*)\))? *:?=(?! *=)"),
]


@dataclass(frozen=True)
class Token:
    kind: str
    """number, constant, variable, function, raised (it opens a superscript), end, or a symbol or keyword."""
    start: int
    end: int
    leaf: Number | Variable | None = None
    name: str = ""


def tokenize(source: Source, start: int, end: int) -> list[Token]:
    """The tokens of a stretch of text, closed by one of kind `end`."""
    scanner = _Scanner(source)
    start = scanner.read_heading(start, end)
    return [*scanner.scan(source.plain, start, end), Token("end", end, end)]


class _Scanner:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.letters = ["x", "y", "z"]
        self.vector = "x"
        self.result = ""
        self.style = ""

    def read_heading(self, start: int, end: int) -> int:
        """Pass over `f(x, y) =` and its like. Letters that it lists become the variables, in its order."""
        for pattern in _HEADINGS:
            if heading := pattern.match(self.source.plain, start, end):
                break
        else:
            return start
        name = heading.groupdict().get("name", "")
        if _TERM.fullmatch(name):
            return start
        letters = (heading["arguments"] or "").replace(",", " ").split()
        if len(set(letters)) < len(letters):
            raise self.source.error(heading.start("arguments"), "a variable is listed twice")
        if letters != self.letters[: len(letters)] and all(len(a) == 1 and _WORD.match(a) for a in letters):
            self.letters = letters
            self.vector = letters[0] if len(letters) == 1 else "x"
        self.result = "" if letters else name
        return heading.end()

    def scan(self, text: str, at: int, end: int) -> Iterator[Token]:
        while at < end:
            if match := _SYMBOL.match(text, at, end):
                tokens = [Token(_SPELLINGS[match[0].replace(" ", "")], *match.span())]
            elif match := _SKIPPED.match(text, at, end):
                at = match.end()
                continue
            elif match := _NUMBER.match(text, at, end):
                if math.isinf(float(match[0])):
                    raise self.source.error(at, "this number is too large")
                tokens = [Token("number", *match.span(), Number(float(match[0]), match[0]))]
            elif match := _SUPERSCRIPT.match(text, at, end):
                if match[0].count("⁽") != match[0].count("⁾"):
                    raise self.source.error(at, "the brackets in this superscript do not pair up")
                inside = self.scan(text.translate(_LEVELED), *match.span())
                tokens = [Token("raised", at, at), *inside, Token(")", match.end(), match.end())]
            elif unicodedata.decomposition(text[at]).startswith("<fraction>"):
                tokens = [Token("number", at, at + 1, Number(unicodedata.numeric(text[at]), text[at]))]
            else:
                tokens = self.word(text, at, end)
            yield from tokens
            at = tokens[-1].end

    def word(self, text: str, start: int, end: int) -> list[Token]:
        """Split a run of letters, such as `πxsiny`, into the longest names that it starts with."""
        match = _WORD.match(text, start, end)
        word = match[0] if match else text[start]
        if word in _KEYWORDS:
            return [Token(_KEYWORDS[word], start, start + len(word))]
        names = [*self.letters, self.vector, *CONSTANTS, *SYNONYMS, *FUNCTIONS.keys() - {"not"}]
        tokens, at = [], start
        while at < start + len(word):
            name = max((name for name in names if text.startswith(name, at, end)), key=len, default="")
            if not name:
                raise self.source.error(start, self.unknown(word, names))
            tokens.append(self.named(name, text, at, end))
            at = tokens[-1].end
        return tokens

    def named(self, name: str, text: str, start: int, end: int) -> Token:
        after = start + len(name)
        if name in self.letters or name == self.vector:
            return self.variable(name, text, start, end)
        name = SYNONYMS.get(name, name)
        if name in CONSTANTS:
            return Token("constant", start, after, Number(CONSTANTS[name], name))
        if name == "log" and (base := _SUBSCRIPT.match(text, after, end)):
            digits = _digits(base)
            return Token("function", start, base.end(), Number(float(digits), digits), name)
        return Token("function", start, after, name=name)

    def variable(self, letter: str, text: str, start: int, end: int) -> Token:
        for style, pattern in _INDEX.items():
            if index := pattern.match(text, start + 1, end):
                if letter != self.vector:
                    raise self.source.error(
                        start, f"{letter} takes no index; for a power or product write ^ or *"
                    )
                axis = int(min(float(_digits(index)), 1e9)) - (style == "x1")
                if axis < 0:
                    raise self.source.error(start, "variables are numbered from x1, or from x[0]")
                self.keep_to(style, start)
                return Token("variable", start, index.end(), Variable(axis, letter, str(axis + 1)))
        if text[start + 1 : end].lstrip().startswith("["):
            raise self.source.error(start, "an index is a whole number, as in x[0]; for a product write *")
        if letter == self.result:
            raise self.source.error(start, f"{letter} names the result, so it cannot be a variable too")
        if letter not in self.letters:
            raise self.source.error(start, self.unknown(letter, []))
        self.keep_to("x, y, z", start)
        return Token("variable", start, start + 1, Variable(self.letters.index(letter), letter))

    def keep_to(self, style: str, position: int) -> None:
        if self.style not in ("", style):
            cause = f"variables are written both like {self.style} and like {style}; keep to one way"
            raise self.source.error(position, cause)
        self.style = style

    def unknown(self, word: str, names: list[str]) -> str:
        if word in _HINTS:
            return _HINTS[word]
        if not _WORD.match(word):
            return f"the character {word!r} has no meaning here"
        guesses = get_close_matches(word[:30], names, n=1) if len(word) > 2 else []
        hint = (
            f"did you mean {guesses[0]}"
            if guesses
            else f"the variables are {', '.join(self.letters)} or x1, x2"
        )
        return f"unknown name {word[:30]!r} ({hint}{'?' if guesses else ', …'})"


def _digits(match: re.Match[str]) -> str:
    return "".join(filter(None, match.groups())).translate(_LEVELED)
