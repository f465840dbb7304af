r"""LaTeX for a formula, with its terms and factors in their written order.

TeX cannot break a line inside \frac or \left...\right, so a part that is too long for one line is set with
plain brackets and a slash, and comes in pieces between which a line may break.
"""

from sympy import Symbol, latex

from pcameasure.algebra.syntax import Node

_LONG = 190  # characters of LaTeX
_AROUND = {
    "floor": (r"\left\lfloor", r"\right\rfloor"),
    "ceiling": (r"\left\lceil", r"\right\rceil"),
    "Abs": (r"\left|", r"\right|"),
}


def _whole(node: Node) -> str:
    return " ".join(latex_pieces(node, False))


def _glued(before: str, pieces: list[str], after: str = "") -> list[str]:
    pieces = [f"{before} {pieces[0]}".strip(), *pieces[1:]]
    return [*pieces[:-1], f"{pieces[-1]} {after}".strip()]


def _bracketed(node: Node, breaks: bool) -> list[str]:
    if breaks and len(_whole(node)) > _LONG:
        return _glued(r"\bigl(", latex_pieces(node), r"\bigr)")
    return [rf"\left({_whole(node)}\right)"]


def _is_plain(node: Node) -> bool:
    return node.op == "name" or (node.op == "number" and node.args[0].q == 1)


def _factors(nodes: list[Node], breaks: bool, alone: bool = False) -> list[str]:
    pieces: list[str] = []
    for k, node in enumerate(nodes):
        is_open = node.op in ("+", "-") or (node.op in ("Sum", "Product", "RootSum") and k + 1 < len(nodes))
        new = (
            _bracketed(node, breaks)
            if is_open and not (alone and len(nodes) == 1)
            else latex_pieces(node, breaks)
        )
        pieces += _glued(r"\cdot", new) if pieces and new[0][0].isdigit() else new
    return pieces or ["1"]


def _product(args: tuple[Node, ...], breaks: bool) -> list[str]:
    if args[0].op == "-":
        return _glued("-", _product((args[0].args[0], *args[1:]), breaks))
    above = [node for node in args if node.op != "/"]
    below = [node.args[0] for node in args if node.op == "/"]
    if not below:
        return _factors(above, breaks)
    # Powers with t in the exponent and large operators read better behind the fraction.
    behind = [n for n in above if n.op in ("Sum", "Product") or (n.op == "^" and n.args[1].op != "number")]
    top = [node for node in above if node not in behind]
    parts = [" ".join(_factors(nodes, False, alone=True)) for nodes in (top, below)]
    rest = _factors(behind, breaks) if behind else []
    if not breaks or max(map(len, parts)) <= _LONG:
        return [rf"\frac{{{parts[0]}}}{{{parts[1]}}}", *rest]
    return [
        *_factors(above, True),
        *_glued(r"\big/", _bracketed(Node("*", tuple(below)) if below[1:] else below[0], True)),
    ]


def latex_pieces(node: Node, breaks: bool = True) -> list[str]:
    op, args = node
    if op in ("number", "name"):
        return [str(latex(Symbol(args[0]))) if op == "name" else _number(args[0])]
    if op == "+":
        terms = [latex_pieces(arg, breaks) if arg.op != "+" else _bracketed(arg, breaks) for arg in args]
        return [
            p
            for k, term in enumerate(terms)
            for p in (term if not k or term[0][0] == "-" else _glued("+", term))
        ]
    if op == "-":
        return _glued("-", _factors([args[0]], breaks))
    if op in ("*", "/"):
        return _product(args if op == "*" else (node,), breaks)
    if op == "^":
        base = latex_pieces(args[0]) if _is_plain(args[0]) else _bracketed(args[0], breaks)
        return [*base[:-1], f"{base[-1]}^{{{_whole(args[1])}}}"]
    if op in ("Sum", "Product", "RootSum"):
        index, body = latex(Symbol(args[1])), _factors([args[0]], breaks)
        if op == "RootSum":
            return _glued(rf"\sum_{{{index}:\, {_whole(args[2])} = 0}}", body)
        return _glued(rf"\{op[:4].lower()}_{{{index} = {_whole(args[2])}}}^{{{_whole(args[3])}}}", body)
    a, b = _whole(args[0]), _whole(args[-1])
    if op in _AROUND:
        return [f"{_AROUND[op][0]} {a} {_AROUND[op][1]}"]
    special = {
        "sqrt": rf"\sqrt{{{a}}}",
        "binomial": rf"\binom{{{a}}}{{{b}}}",
        "factorial": rf"\left({a}\right)!",
        "log": rf"\log_{{{b}}}\left({a}\right)",
        "Mod": rf"\left({_factors([args[0]], False)[0] if args[0].op == '+' else a} \bmod {b}\right)",
        "KroneckerDelta": rf"\left[{a} = {b}\right]",
    }
    if op in special:
        return [special[op]]
    listed = [
        piece for k, arg in enumerate(args) for piece in _glued("," * bool(k), latex_pieces(arg, breaks))
    ]
    return _glued(rf"\{op.lower()}\bigl(", listed, r"\bigr)")


def _number(x: object) -> str:
    p, _, q = str(x).partition("/")
    return rf"\frac{{{p}}}{{{q}}}" if q else p
