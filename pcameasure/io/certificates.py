"""Certificate files."""

import json
import os
import re
from typing import Any

from pcameasure import limits
from pcameasure.errors import InputError, quoted
from pcameasure.io.files import read_text, write_text
from pcameasure.proofs import checker
from pcameasure.proofs.certificates import Certificate
from pcameasure.solving.solution import Solution

CHECK_TIMEOUT = 300.0


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a repeated key, a reader and the checker might look at different values."""
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise InputError(f"the key {quoted(key)} is given twice")
        seen[key] = value
    return seen


def _load(path: str | os.PathLike[str]) -> Any:
    text = read_text(path, limits.CERTIFICATE_BYTES)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=lambda digits: int(digits[:40]))
    except RecursionError:
        raise InputError(f"{path} is not a certificate: it is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path} is not a whole JSON file: {error}") from None


def check(
    certificate: str | os.PathLike[str] | dict[str, Any], *, timeout: float | None = CHECK_TIMEOUT
) -> Solution:
    """Prove a certificate's claim from the file, or its JSON data, alone.

    Returns what it proves. Raises Refuted if it is no proof, and InputError if it is malformed.

    >>> from pcameasure import rules, solve
    >>> check(solve(rules.eca(128)).certificate).formula
    rho**(2*t + 1)
    """
    data = _load(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    with limits.time_budget(timeout):
        claim = checker.check(Certificate.from_json(data))
    return Solution._of(claim.certificate.problem, claim)


def save_certificate(solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write the certificate of a `proved` or `recursion` solution, atomically."""
    if solution.certificate is None:
        raise InputError(f"a solution that is {solution.status} has no certificate")
    text = json.dumps(solution.certificate, indent=1)
    # Lists of plain values read better on one line. JSON strings hold no line break, so they are untouched.
    text = re.sub(
        r"\[\n([^\[\]{}]*)\]", lambda match: f"[{re.sub(chr(10) + ' *', ' ', match[1]).strip()}]", text
    )
    write_text(path, text + "\n")
