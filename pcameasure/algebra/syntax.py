"""Formulas as people type them, read into a syntax tree. No text is ever evaluated as Python."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from pcameasure import limits
from pcameasure.errors import InputError, quoted

ARITY: dict[str, Sequence[int]] = {
    "Abs": (1,), "KroneckerDelta": (2,), "Lambda": (2,), "Max": range(2, 99), "Min": range(2, 99), "Mod": (2,),
    "Product": (2,), "Rational": (2,), "RootSum": (2, 3), "Sum": (2,), "binomial": (2,), "ceiling": (1,),
    "factorial": (1,), "floor": (1,), "log": (2,), "sqrt": (1,),
}  # fmt: skip
_UNSUPPORTED = {"exp", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "Piecewise"}
_SIGNS = str.maketrans({
    **dict.fromkeys("−–‐‑", "-"), **dict.fromkeys("×·⋅∗", "*"), **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("[{", "("), **dict.fromkeys("]}", ")"), "\ufeff": " ", "\u200b": " ",
})  # fmt: skip
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵗ]+")
_VULGAR = re.compile("[¼-¾⅐-⅞]")
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*|[Α-Ωα-ω](?:_[A-Za-z0-9]+|[0-9]*))"
    r"|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S))"
)


class Node(NamedTuple):
    """`op` is "number", "name", "+", "*", "-" (negation), "/" (reciprocal), "^", "tuple" or a function."""

    op: str
    args: tuple[Any, ...]


def _spelled(name: str) -> str:
    """Greek letters by their Latin names: rho for the letter, and so on."""
    if name[0].isascii():
        return name
    words = unicodedata.name(name[0], "? unknown").split()
    letter = words[-1].lower().replace("lamda", "lambda")
    return (letter.capitalize() if "CAPITAL" in words else letter) + name[1:]


def _number(text: str) -> fmpq:
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    limits.NUMBER_DIGITS.check(len(mantissa) + (abs(int(exponent or 0)) if len(exponent) < 18 else 10**18))
    return fmpq(fmpz(whole + decimals)) * fmpq(10) ** (int(exponent or 0) - len(decimals))


class _Parser:
    def __init__(self, text: str) -> None:
        limits.FORMULA_LENGTH.check(len(text))
        self.text = text
        if re.search(r"[0-9]\s*" + _VULGAR.pattern, text):
            raise self.error("a mixed number is ambiguous; write it as one fraction")
        text = _VULGAR.sub(r"(\g<0>)", _SUPERSCRIPTS.sub(r"^(\g<0>)", text))
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip()
        self.tokens = [(str(m.lastgroup), m[str(m.lastgroup)]) for m in _TOKEN.finditer(text)]
        self.tokens.append(("end", ""))
        self.position = self.depth = self.digits = 0

    def error(self, cause: str) -> InputError:
        return InputError(f"cannot read {quoted(self.text)}: {cause}")

    def unexpected(self) -> InputError:
        kind, text = self.tokens[self.position]
        if kind == "end":
            return self.error("it ends too soon" if self.position else "it is empty")
        hint = {",": "; decimals are written with a point", "%": "; write a fraction or a decimal"}
        return self.error(f"unexpected {quoted(text)}{hint.get(text, '')}")

    def take(self, *signs: str) -> str:
        kind, text = self.tokens[self.position]
        if kind == "sign" and text in signs:
            self.position += 1
            return text
        return ""

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else Node("-", (term,)))
        return terms[0] if len(terms) == 1 else Node("+", tuple(terms))

    def product(self) -> Node:
        factors = [self.power()]
        while True:
            kind, text = self.tokens[self.position]
            if sign := self.take("*", "/"):
                factor = self.power()
                factors.append(factor if sign == "*" else Node("/", (factor,)))
            elif kind == "name" or text == "(":
                if factors[-1].op == "/":
                    raise self.error("a/bc is ambiguous; write a/(b*c) or (a/b)*c")
                factors.append(self.power())
            else:
                return factors[0] if len(factors) == 1 else Node("*", tuple(factors))

    def power(self) -> Node:
        self.depth += 1
        limits.NESTING.check(self.depth)
        if sign := self.take("+", "-"):
            node = self.power()
            node = node if sign == "+" else Node("-", (node,))
        else:
            node = self.atom()
            if self.take("^", "**"):
                node = Node("^", (node, self.power()))
                (kind, last), following = self.tokens[self.position - 1], self.tokens[self.position]
                if kind == "number" and following == ("name", "t"):
                    raise self.error(f"^{last}t is ambiguous; write ^({last}*t) or ^{last}*t")
        self.depth -= 1
        return node

    def bracket(self) -> tuple[Node, ...]:
        items = [self.sum()]
        while self.take(","):
            items.append(self.sum())
        if not self.take(")"):
            raise self.error("a bracket is not closed") if self.at_end() else self.unexpected()
        return tuple(items)

    def at_end(self) -> bool:
        return self.tokens[self.position][0] == "end"

    def atom(self) -> Node:
        kind, text = self.tokens[self.position]
        if self.take("("):
            items = self.bracket()
            return items[0] if len(items) == 1 else Node("tuple", items)
        if kind not in ("number", "name"):
            raise self.unexpected()
        self.position += 1
        if kind == "number":
            value = _number(text)
            self.digits += value.height_bits() * 3 // 10
            limits.NUMBER_DIGITS.check(self.digits)
            return Node("number", (value,))
        if text in ARITY:
            if not self.take("(") or len(items := self.bracket()) not in ARITY[text]:
                raise self.error(f"{text} is a function of {ARITY[text][0]} argument(s)")
            return self.call(text, items)
        if text in _UNSUPPORTED:
            raise self.error(f"the function {text} has no exact arithmetic here")
        return Node("name", (_spelled(text),))

    def call(self, name: str, items: tuple[Node, ...]) -> Node:
        """Binders are stored as (body, index name, ...), whatever their written form."""
        if name in ("Sum", "Product"):
            span = items[1]
            if span.op != "tuple" or len(span.args) != 3 or span.args[0].op != "name":
                raise self.error(f"write {name}(term, (index, first, last))")
            return Node(name, (items[0], span.args[0].args[0], *span.args[1:]))
        if name == "RootSum":
            function = items[1]
            if (
                function.op != "Lambda"
                or function.args[0].op != "name"
                or items[2:] not in ((), function.args[:1])
            ):
                raise self.error("write RootSum(polynomial in x, Lambda(x, term), x)")
            return Node(name, (function.args[1], function.args[0].args[0], items[0]))
        if name == "Rational":
            return Node("*", (items[0], Node("/", items[1:])))
        return Node(name, items)


@lru_cache(maxsize=16)
def parse(text: str) -> Node:
    """The syntax tree of a formula.

    >>> parse("2p(1 − ρ)") == parse("2*p*(1 - rho)")
    True
    """
    parser = _Parser(text)
    node = parser.sum()
    if not parser.at_end():
        raise parser.unexpected()
    return node


def free_names(node: Node) -> set[str]:
    """The names in a formula that no sum, product or root sum binds."""
    if node.op == "name":
        return {node.args[0]}
    inner = [free_names(arg) for arg in node.args if isinstance(arg, Node)]
    if node.op in ("Sum", "Product"):
        inner[0].discard(node.args[1])
    names = set().union(*inner)
    return names - {node.args[1]} if node.op == "RootSum" else names


def operations(node: Node) -> set[str]:
    """Every `op` that occurs in a formula."""
    return {node.op}.union(*(operations(arg) for arg in node.args if isinstance(arg, Node)))


def fresh_name(wanted: str, taken: Any) -> str:
    """`wanted`, or a numbered variant of it that is not taken."""
    return next(n for n in (wanted, *(f"{wanted}{i}" for i in range(1, len(taken) + 2))) if n not in taken)


def bound(node: Node, values: dict[str, Node]) -> Node:
    """The formula with free names replaced by other formulas."""
    if node.op == "name":
        return values.get(node.args[0], node)
    if node.op in ("Sum", "Product", "RootSum"):
        inner = {name: x for name, x in values.items() if name != node.args[1]}
        ends = (bound(end, inner if node.op == "RootSum" else values) for end in node.args[2:])
        return Node(node.op, (bound(node.args[0], inner), node.args[1], *ends))
    return Node(node.op, tuple(bound(arg, values) if isinstance(arg, Node) else arg for arg in node.args))
