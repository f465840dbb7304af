"""`check` and `save_certificate`. Only the checker of the certificate's own claim is loaded."""

import os
from collections.abc import Callable

from pcameasure.certificates.documents import Field, Json
from pcameasure.certificates.headers import read_claim
from pcameasure.errors import InputError, quoted
from pcameasure.io.certificates import read_certificate, write_certificate
from pcameasure.limits import time_budget
from pcameasure.questions.certified import Certified
from pcameasure.topics import question_with

TIMEOUT = 300.0


def check_json(
    data: Json, timeout: float | None, report: Callable[[Certified], None] = lambda _: None
) -> Certified:
    """`report` is given what is proved so far: a formula, for one, before its limit."""
    with time_budget(timeout):
        document = Field(data)
        question = question_with(read_claim(document))
        claim = question.part("check").checked(document)
        for result in question.part("result").results_of(claim):
            report(result)
        return result


def check(
    certificate: str | os.PathLike[str] | dict[str, Json], *, timeout: float | None = TIMEOUT
) -> Certified:
    """Prove a certificate's claim from the file, or its JSON data, alone.

    Returns what it proves, as the question that wrote it would.
    Raises Refuted if it is no proof, and InputError if it is malformed.

    >>> from pcameasure import rules, solve
    >>> check(solve(rules.eca(128)).certificate).formula
    rho**(2*t + 1)
    """
    data = read_certificate(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    return check_json(data, timeout)


def save_certificate(solution: Certified, path: str | os.PathLike[str]) -> None:
    """Write the certificate of a result, such as one of `solve` or `ergodic`, atomically.

    >>> import tempfile
    >>> import pcameasure as pm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_certificate(pm.solve("eca:128"), f"{folder}/proof.json")
    ...     check(f"{folder}/proof.json").status
    'proved'
    """
    if not hasattr(solution, "certificate"):
        raise InputError(
            f"expected a result with a proof, such as one of solve or ergodic, not {quoted(solution)}"
        )
    certificate = solution.certificate
    if certificate is None:
        raise InputError(f"a result with the status {solution.status!r} has no certificate")
    write_certificate(certificate, path)
