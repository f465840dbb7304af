"""The import rules of setup.cfg cannot see a module that is named by a string. None of those lies above its caller."""

import ast
import configparser
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# The package's names and the list of topics are tables of everything, and __main__ lies above all.
EXEMPT = {"pcameasure", "pcameasure.topics", "pcameasure.__main__", "pcameasure.interrupts"}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "pcameasure").rglob("*.py")
}
CONFIG = configparser.ConfigParser()
CONFIG.read(ROOT / "setup.cfg", encoding="utf-8")
LAYERS = CONFIG["importlinter:contract:floors"]["layers"].strip().splitlines()
DEPTH = {name.strip(): depth for depth, layer in enumerate(LAYERS) for name in layer.split("|")}
UNKNOWN = "*"


def run_nodes(node):
    """All that can run, which leaves out the imports for type checkers."""
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from run_nodes(child)


@cache
def imported_by(module):
    names = set()
    for node in run_nodes(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names & FILES.keys()


def depends_on(module, other):
    seen, frontier = set(), {module}
    while frontier:
        seen |= frontier
        frontier = set().union(*map(imported_by, frontier)) - seen
    return other in seen


def text_of(node, constants):
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return constants.get(name, UNKNOWN)
        case ast.FormattedValue(value):
            return text_of(value, constants)
        case ast.JoinedStr(values):
            return "".join(text_of(value, constants) for value in values)
    return UNKNOWN


def named_by_strings(module, source):
    nodes = list(ast.walk(ast.parse(source)))
    package = module if FILES[module].stem == "__init__" else module.rpartition(".")[0]
    constants = {"__name__": module, "__package__": package}
    for node in nodes:
        match node:
            case ast.Assign([ast.Name(name)], ast.Constant(str(value))):
                constants[name] = value
    for node in nodes:
        match node:
            case ast.Call(ast.Name("load" | "import_module" | "__import__"), [first, *_]):
                yield text_of(first, constants)
            case ast.Call(ast.Attribute(attr="import_module"), [first, *_]):
                yield text_of(first, constants)


def is_above(target, caller):
    """In a higher layer, or beside the caller in its layer, or importing the caller. What cannot be read may be."""
    program, package, *_ = [*target.split("."), UNKNOWN]
    if program != "pcameasure":
        return program == UNKNOWN
    own = caller.split(".")[1]
    if package == UNKNOWN:
        return DEPTH[own] > 0
    if package != own and DEPTH[package] <= DEPTH[own]:
        return True
    return target in FILES and depends_on(target, caller)


def upward(module, source):
    return [target for target in named_by_strings(module, source) if is_above(target, module)]


@pytest.mark.long
def test_no_string_names_a_module_above_its_caller():
    sources = {
        module: path.read_text(encoding="utf-8") for module, path in FILES.items() if module not in EXEMPT
    }
    loading = {module: text for module, text in sources.items() if "load(" in text or "import_" in text}
    assert {module: found for module, text in loading.items() if (found := upward(module, text))} == {}


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ('load("pcameasure.plots")', True),
        ('importlib.import_module("pcameasure.questions.solve.answer")', True),
        ('_HOME = "pcameasure.cli.main"\nload(_HOME)', True),
        ('load(f"pcameasure.{name}")', True),
        ("load(name)", True),
        ('load(f"{__package__}.output")', True),
        ('load("pcameasure.errors")', False),
        ('load("sympy")', False),
    ],
)
def test_each_spelling_is_seen(source, is_found):
    assert bool(upward("pcameasure.terminal.options", source)) == is_found
