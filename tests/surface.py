"""What a program can see of the package, as data.

`python tests/surface.py CHECKOUT`, run by the interpreter of a release, prints its file for tests/data/.
It leaves the store of a survey in the current folder.
"""

import inspect
import io
import json
import re
import shlex
import sys
from contextlib import redirect_stdout
from enum import EnumType
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import typer
from asked import ASKED, HALF, result_of

import pcameasure as pm
from pcameasure.cli.main import COMMANDS, run

CERTIFICATE = Path(__file__).parent / "data" / "certificates" / "geometric-v1.json"
OTHER_COMMANDS = [
    "solve eca:128 --set rho=1/2 --at 2 --digits 5",
    "ergodic table:0,0,0,p --over p=0..1/2",
    "approximate eca:128 --order 1",
    "check CERTIFICATE",
    "survey eca:128,254 --workers 1",
    "rules",
]
# For each object, what the labels of its rows match in the manual of release 1.2.
ROWS = {
    "solve": "every formula|Solution",
    "solve_family": "every formula|a family",
    "cluster_expansion": "every formula|a family",
    "series": "a series",
    "verify": "a verdict",
    "discover": "CompleteSet",
    "propose": "no complete set",
    "bound": "`bound`|five",
    "ergodic": "`ergodic`|five",
    "critical": "`critical`|five",
    "invariant": "`invariant`|five",
    "conserved": "`conserved`|five",
    "correlate": "`correlate`",
    "blocks": "`blocks`",
    "expand": "expansion",
    "simulate": "an estimate",
    "approximate": "an approximation",
    "rule": "a rule",
    "composition": "a rule",
    "measure": "a measure",
    "image": "a measure",
    "word": "Word",
    "cylinder": "Cylinder",
    "observable": "Observable",
    "matrix": "TruncatedMatrix",
    "iterates": "TruncatedMatrix",
    "case": "every formula",
    "limit case": "every formula|Solution",
    "eigenvalue": "Solution",
    "interval": "`bound`",
    "invariant measure": "`invariant`",
    "quantity": "`conserved`",
    "fixed point": "an approximation",
    "survey": "a survey",
    "row": "its rows",
    "equivalent": "its rows",
}


def arguments_of(function):
    """Such as ["F", "mu=None", "*timeout=30.0"], where the star marks a keyword."""
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def functions():
    found = {name: getattr(pm, name) for name in pm.__all__}
    for module in ("rules", "plots"):
        found |= {f"{module}.{name}": getattr(found[module], name) for name in found[module].__all__}
    return found


def objects(names):
    """The results of those functions, the parts of results, and the objects of the model."""
    found = {name: result_of(name) for name in names}
    F, mu, matrix = pm.rules.adoption(), pm.Bernoulli("rho"), pm.TruncatedMatrix("eca:128", 3)
    solution, survey = found["solve"], pm.survey("eca:128,254", HALF, workers=1)
    return found | {
        "rule": F,
        "composition": F @ F,
        "measure": mu,
        "image": F(mu),
        "word": pm.Word("1"),
        "cylinder": pm.Cylinder("1"),
        "observable": pm.Observable("1"),
        "matrix": matrix,
        "iterates": matrix.series(),
        "case": solution.cases[0],
        "limit case": solution.limit_cases[0],
        "eigenvalue": solution.eigenvalues[0],
        "interval": found["bound"].eventually,
        "invariant measure": found["invariant"].measures[0],
        "quantity": found["conserved"].quantities[0],
        "fixed point": found["approximate"].fixed_point,
        "survey": survey,
        "row": survey["eca:128"],
        "equivalent": survey["eca:128"].equivalents[0],
    }


def attribute(thing, name):
    """The arguments of a method, and None for a value."""
    value = getattr(thing, name)
    return arguments_of(value) if inspect.ismethod(value) else None


@cache
def json_of(command):
    with redirect_stdout(io.StringIO()) as output:
        run([str(CERTIFICATE) if x == "CERTIFICATE" else x for x in shlex.split(f"{command} --format json")])
    return json.loads(output.getvalue())


def key_paths(data):
    """Such as "cases.when", through lists too. A proof has the format of certificates, which samples hold."""
    if isinstance(data, list):
        return set().union(*map(key_paths, data))
    if isinstance(data, dict):
        return {*data, *(f"{key}.{path}" for key in data.keys() - {"proof"} for path in key_paths(data[key]))}
    return set()


def flags_of(name):
    """The default and the choices of each spelling of an option, and of each argument by its position."""
    command = import_module(f"pcameasure.{COMMANDS[name]}").command
    app = typer.Typer(add_completion=False)
    app.command()(command)
    flags = {}
    for position, option in enumerate(typer.main.get_command(app).params):
        hint = get_type_hints(command)[option.name]
        choices = [x.value for kind in (hint, *get_args(hint)) if isinstance(kind, EnumType) for x in kind]
        default = "required" if option.required else str(option.default)
        spellings = [x for x in option.opts + option.secondary_opts if x.startswith("-")] or [str(position)]
        flags |= dict.fromkeys(spellings, [default, *choices])
    return flags


def has_arguments(thing):
    """Not the classes that only the package makes objects of."""
    is_ours = inspect.isclass(thing) and (issubclass(thing, Exception) or hasattr(thing, "to_json"))
    return callable(thing) and not is_ours and thing not in (pm.t, pm.Measure)


def public_names(manual, kind):
    """Those in its rows of the table of attributes."""
    rows = re.findall(r"^\| (.*?) \| (.*) \|$", manual.partition("## Attributes")[2], re.MULTILINE)
    own = " ".join(names for label, names in rows if re.search(ROWS[kind], label))
    return set(re.findall(r"`(\w+)", own))


def surface(checkout):
    manual = (checkout / "docs" / "python.md").read_text(encoding="utf-8")
    things = objects(name for name, *_ in ASKED if name in pm.__all__)
    commands = [command for *_, command in ASKED if command] + OTHER_COMMANDS
    return {
        "names": {name: arguments_of(x) if has_arguments(x) else None for name, x in functions().items()},
        "attributes": {
            kind: {name: attribute(x, name) for name in dir(x) if name in public_names(manual, kind)}
            for kind, x in things.items()
        },
        "keys": {command: sorted(key_paths(json_of(command))) for command in commands},
        "flags": {name: flags_of(name) for name in COMMANDS},
    }


if __name__ == "__main__":
    parts = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
        + "\n }"
        for part, rows in surface(Path(sys.argv[1])).items()
    )
    print("{\n" + ",\n".join(parts) + "\n}")
