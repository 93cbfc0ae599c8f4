"""A recursive-descent parser, one method for each rule. From the loosest rule to the tightest:

expression   logic [if logic [else expression]] | logic ? expression : expression
logic        comparisons joined by not, and, or
comparison   sums joined by < <= > >= == !=
sum          products joined by + -
product      signed factors joined by * / % or by nothing
signed       {+ | -} power
power        primary [superscript] [^ signed]
primary      number | constant | variable | (expression) | |expression| | √primary | call | cases
"""

from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..parameters import SettingsError
from .source import DECIMAL_COMMA, DEEPEST, Source
from .tokens import Token, tokenize
from .tree import COMPARISONS, Call, Cases, Chain, Negation, Node, Number, Power, Variable, is_condition
from .vocabulary import FUNCTIONS, INVERSES, LOGARITHMS

CLOSERS = {"(": ")", "[": "]", "{": "}", "raised": ")", "|": "|"}
OPENERS = ("(", "[", "{")
OPERAND_STARTS = frozenset({*OPENERS, "constant", "variable", "function", "√", "frac", "piecewise"})
CASE_SEPARATORS = (",", ";", ":", "if", "else")


@dataclass(frozen=True)
class Formula:
    tree: Node
    variables: tuple[tuple[int, Variable], ...]
    """Every use of a variable, with its place in the text."""
    size: int
    """The number of tokens, a measure of what an evaluation costs."""
    remark: str
    """How a stretch that people read in two ways was read, if there is one."""


def parse(source: Source, start: int = 0, end: int | None = None) -> Formula:
    """Parse a text, or a stretch of it. Whatever is wrong with it raises SettingsError."""
    tokens = tokenize(source, start, len(source.text) if end is None else end)
    parser = _Parser(source, tokens)
    tree = parser.expression()
    while parser.take(";"):
        pass
    if parser.next.kind != "end":
        raise parser.surprise()
    variables = tuple((token.start, token.leaf) for token in tokens if isinstance(token.leaf, Variable))
    return Formula(tree, variables, len(tokens), parser.remark)


class _Parser:
    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source = source
        self.tokens = tokens
        self.at = 0
        self.open: list[Token] = []
        """The brackets, powers and bare functions that the parser is now inside."""
        self.remark = ""

    # The rules

    def expression(self) -> Node:
        branches: list[tuple[Node, Node]] = []
        while True:
            node = self.logic()
            if self.take("if"):
                branches.append((self.logic(), node))
                if not self.take("else"):
                    return Cases(tuple(branches), None)
            elif question := self.take("?"):
                with self.inside(question):
                    branches.append((node, self.expression()))
                if not self.take(":"):
                    raise self.source.error(question.start, "this ? needs a : and a second value")
            else:
                return Cases(tuple(branches), node) if branches else node

    def logic(self) -> Node:
        first, rest = self.chain(self.comparison, ("and",)), []
        while self.take("or") or self.take_bars_as_or():
            rest.append(("or", self.chain(self.comparison, ("and",))))
        return Chain(first, tuple(rest)) if rest else first

    def comparison(self) -> Node:
        if word := self.take("not"):
            with self.inside(word):
                return Call("not", (self.comparison(),))
        first, rest = self.sum(), []
        # A single = compares only within brackets, as in {x = 0: 1, sin(x)/x}. Outside, it is an equation.
        while self.next.kind in COMPARISONS or (self.next.kind == "=" and self.open):
            operator = self.advance().kind
            rest.append(("==" if operator == "=" else operator, self.sum()))
        return Chain(first, tuple(rest)) if rest else first

    def sum(self) -> Node:
        return self.chain(self.product, ("+", "-"))

    def product(self) -> Node:
        first = self.signed()
        rest: list[tuple[str, Node]] = []
        while True:
            if self.next.kind in ("*", "/", "%"):
                rest.append((self.advance().kind, self.signed()))
            elif self.at_factor():
                if rest and rest[-1][0] == "/":
                    self.remark = "A product after a division is read from the left: 1/2x is (1/2)·x."
                rest.append(("*", self.power()))
            else:
                return Chain(first, tuple(rest)) if rest else first

    def signed(self, operand: Callable[[], Node] | None = None) -> Node:
        negative = False
        while self.next.kind in ("+", "-"):
            negative ^= self.advance().kind == "-"
        node = (operand or self.power)()
        return Negation(node) if negative else node

    def power(self) -> Node:
        node = self.primary()
        if self.next.kind == "raised":
            node = Power(node, self.group())
        if caret := self.take("^"):
            with self.inside(caret):
                node = Power(node, self.signed())
        return node

    def primary(self) -> Node:
        token = self.next
        if token.kind in ("(", "["):
            return self.group()
        if token.kind == "|":
            return Call("abs", (self.group(),))
        if token.kind in ("{", "piecewise"):
            self.take("piecewise")
            return self.cases()
        if token.kind == "function" or (token.kind == "if" and self.tokens[self.at + 1].kind == "("):
            return self.call()
        if self.take("√"):
            with self.inside(token):
                root = Call("sqrt", (self.primary() if self.next.kind in OPENERS else self.signed(),))
            if self.tokens[self.at - 1].kind in ("number", "constant", "variable") and self.at_factor():
                self.remark = "A root without brackets covers one factor: √2x is (√2)·x."
            return root
        if self.take("frac"):
            return Chain(self.group(), (("/", self.group()),))
        if token.leaf is None:
            raise self.missing_operand()
        self.advance()
        return token.leaf

    def group(self) -> Node:
        with self.brackets():
            return self.expression()

    def call(self) -> Node:
        token = self.advance()
        name, exponent = token.name or "where", None
        if self.next.kind == "raised":
            exponent = self.group()
        elif self.take("^"):
            with self.inside(token):
                exponent = self.signed(self.primary)
        if isinstance(exponent, Negation) and getattr(exponent.operand, "value", None) == 1:
            if name not in INVERSES:
                raise self.source.error(
                    token.start, f"{name}^-1 is ambiguous; write 1/{name}(…) or the inverse"
                )
            name, exponent = INVERSES[name], None
        commas: list[int] = []
        if self.next.kind in OPENERS:
            with self.brackets():
                arguments = [self.expression()]
                while self.take(","):
                    commas.append(self.at - 1)
                    arguments.append(self.expression())
        else:
            with self.inside(token):
                arguments = [self.bare_argument(name)]
        if token.leaf:
            arguments.append(token.leaf)
        self.check_count(token, name, len(arguments), commas)
        node = _application(name, arguments)
        return node if exponent is None else Power(node, exponent)

    def bare_argument(self, name: str) -> Node:
        """As in print: `cos 2πx sin y` is two calls, `sin 2(x + 1)` is one, `ln 2 (x + 1)` is a product."""
        start = self.at
        first, rest = self.signed(), []
        while self.at_factor() and self.next.kind != "function":
            varies = any(token.kind == "variable" for token in self.tokens[start : self.at])
            if self.next.kind in OPENERS and (varies or name in LOGARITHMS):
                break
            rest.append(("*", self.power()))
        return Chain(first, tuple(rest)) if rest else first

    def cases(self) -> Node:
        """Conditions and values in pairs, either one first, and perhaps a last value for the rest."""
        start = self.at
        if self.next.kind not in OPENERS:
            raise self.source.error(self.next.start, "an opening bracket is missing")
        items = self.case_items()
        if len(items) == 1:
            return items[0][1]
        if not items:
            raise self.source.error(self.tokens[start].start, "these brackets are empty")
        branches = []
        for (before, first), (place, second) in zip(items[::2], items[1::2], strict=False):
            if not (is_condition(first) or is_condition(second)):
                self.refuse_decimal_comma(before - 1)
                self.refuse_decimal_comma(place - 1)
                cause = "each case needs a condition, as in {x < 0: -x, x^2}"
                raise self.source.error(self.tokens[place].start, cause)
            branches.append((first, second) if is_condition(first) else (second, first))
        if len(items) % 2 == 0:
            return Cases(tuple(branches), None)
        place, otherwise = items[-1]
        if self.tokens[start].kind == "{":
            self.refuse_decimal_comma(place - 1)
        if is_condition(otherwise):
            raise self.source.error(self.tokens[place].start, "this condition has no value")
        return Cases(tuple(branches), otherwise)

    def case_items(self) -> list[tuple[int, Node]]:
        items: list[tuple[int, Node]] = []
        with self.brackets():
            while True:
                while self.next.kind in CASE_SEPARATORS:
                    self.advance()
                if self.next.kind in (*CLOSERS.values(), "end") and self.next.kind != "|":
                    return items
                if self.next.kind in OPENERS[:2] and "," in self.ahead(self.at + 1, nested=False):
                    items += self.case_items()
                else:
                    items.append((self.at, self.logic()))
                if self.next.kind not in CASE_SEPARATORS:
                    break
        return items

    # Moving through the tokens

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def advance(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def take(self, kind: str) -> Token | None:
        return self.advance() if self.next.kind == kind else None

    def chain(self, operand: Callable[[], Node], operators: Container[str]) -> Node:
        first, rest = operand(), []
        while self.next.kind in operators:
            rest.append((self.advance().kind, operand()))
        return Chain(first, tuple(rest)) if rest else first

    @contextmanager
    def inside(self, token: Token) -> Iterator[None]:
        if len(self.open) == DEEPEST:
            raise self.source.error(token.start, f"nested too deeply; the limit is {DEEPEST} levels")
        self.open.append(token)
        yield
        self.open.pop()

    @contextmanager
    def brackets(self) -> Iterator[None]:
        if self.next.kind not in CLOSERS:
            raise self.source.error(self.next.start, "an opening bracket is missing")
        opener = self.advance()
        with self.inside(opener):
            yield
        if self.take(CLOSERS[opener.kind]):
            return
        if self.next.kind in (*CLOSERS.values(), "end"):
            raise self.source.error(opener.start, f"the closing {CLOSERS[opener.kind]} for this is missing")
        raise self.surprise()

    def ahead(self, start: int, nested: bool) -> Iterator[str]:
        """The kinds of token from `start` to the closing bracket, with or without those in inner brackets."""
        depth = 0
        for index in range(start, len(self.tokens)):
            kind = self.tokens[index].kind
            depth += (kind in (*OPENERS, "raised")) - (kind in (")", "]", "}"))
            if depth < 0:
                return
            if nested or depth == 0:
                yield kind

    # A bar may open, close, or mean "or"

    def at_factor(self) -> bool:
        """Whether an implied product goes on here."""
        if self.next.kind != "|":
            return self.next.kind in OPERAND_STARTS
        if self.in_bars() or self.bars_as_or():
            return False
        if self.tokens[self.at + 1].kind in ("+", "-") and any(t.kind == "|" for t in self.tokens[: self.at]):
            raise self.source.error(
                self.next.start, "these bars pair up in two ways; write abs(…) or add a *"
            )
        return True

    def in_bars(self) -> bool:
        brackets = [token.kind for token in self.open if token.kind in CLOSERS]
        return brackets[-1:] == ["|"]

    def bars_as_or(self) -> int:
        """How many bars here stand between two comparisons, as NumPy's | and MATLAB's || do."""
        if self.next.kind != "|" or self.in_bars():
            return 0
        count = 1 + (self.tokens[self.at + 1].kind == "|")
        following = [kind for kind in self.ahead(self.at + count, nested=True) if kind in (*COMPARISONS, "|")]
        bars = next((index for index, kind in enumerate(following) if kind != "|"), None)
        compared = any(token.kind in COMPARISONS for token in self.tokens[: self.at])
        # If the bars up to the next comparison pair among themselves, none is left to close one opened here.
        return count if compared and bars is not None and bars % 2 == 0 else 0

    def take_bars_as_or(self) -> int:
        count = self.bars_as_or()
        self.at += count
        return count

    # Errors

    def check_count(self, token: Token, name: str, count: int, commas: list[int]) -> None:
        _, fewest, most = FUNCTIONS[name]
        if count > fewest:
            for comma in commas:
                self.refuse_decimal_comma(comma)
        if not fewest <= count <= most:
            wanted = f"{fewest}" if fewest == most else f"{fewest} or {most if most == 2 else 'more'}"
            cause = f"{name} takes {wanted} argument{'s' * (most > 1)}, not {count}"
            raise self.source.error(token.start, cause)

    def refuse_decimal_comma(self, index: int) -> None:
        if self.tokens[index].kind != ",":
            return
        before, comma, after = self.tokens[index - 1 : index + 2]
        if before.kind == after.kind == "number" and before.end == comma.start and comma.end == after.start:
            raise self.source.error(comma.start, DECIMAL_COMMA)

    def missing_operand(self) -> SettingsError:
        if len(self.tokens) == 1:
            return self.source.error(
                self.next.start, "there is nothing to read; a number or expression is missing"
            )
        return self.source.error(self.next.start, "a number, variable or opening bracket is missing")

    def surprise(self) -> SettingsError:
        """The error for a token that follows a complete expression."""
        self.refuse_decimal_comma(self.at)
        causes = {
            **dict.fromkeys(")]}", "this bracket closes nothing"),
            "number": "an operator, such as * or ^, is missing before this number",
            ",": "a comma belongs between a function's arguments or between cases",
            "=": "an equation is no function; give only the expression",
            "raised": "a second superscript needs brackets",
        }
        return self.source.error(self.next.start, causes.get(self.next.kind, "this does not belong here"))


def _application(name: str, arguments: list[Node]) -> Node:
    if name == "where":
        return Cases(((arguments[0], arguments[1]),), arguments[2])
    if name == "pow":
        return Power(*arguments)
    if name == "square":
        return Power(arguments[0], Number(2.0, "2"))
    return Call(name, tuple(arguments))
