"""The frame of an article: numbered lemmas, the facts that many proofs share, and the account of the machine's part."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import pcameasure
from pcameasure.writing.commands import running
from pcameasure.writing.prose import Prose
from pcameasure.writing.templates import Value

EXACT = "exact arithmetic"
ROUNDED = "whole numbers, with every rounding outward"
_FILE = "proof.json"
_NO_SEARCH = "It uses none of the searches that found the proof."


@dataclass
class Article(Prose):
    """`by_machine` lists the steps that rest on a computation."""

    lemmas: int = 0
    basis: str | None = None  # of the normal forms, once one is defined
    by_machine: list[str] = field(default_factory=list)
    _zero_test: str | None = None

    @contextmanager
    def lemma(self) -> Iterator[str]:
        """Gives the name by which later steps refer to it."""
        self.lemmas += 1
        with self.inside("lemma", name := f"Lemma {self.lemmas}"):
            yield name

    def proof(self, template: str, **values: Value) -> None:
        with self.inside("proof", "Proof"):
            self.write(template, **values)

    def machine_proof(self, template: str, **values: Value) -> None:
        self.by_machine.append(f"Lemma {self.lemmas}")
        with self.inside("proof", "Proof, by machine"):
            self.write(template, **values)

    @contextmanager
    def conclusion(self, machine_part: str | None = None) -> Iterator[None]:
        self.by_machine += [machine_part] if machine_part else []
        with self.inside("proof", "Proof of the theorem"):
            yield

    def zero_test(self) -> str:
        """The name of that lemma, which is stated when it is first asked for."""
        if self._zero_test is None:
            with self.lemma() as self._zero_test:
                self.write(
                    r"A weighted automaton gives the word $x_1 \dots x_k$ the value $u\,M[x_1] \cdots M[x_k]\,v$, for "
                    "a row $u$, a column $v$ and square matrices $M[x]$ over a field. Whether all its values are 0 can "
                    "be decided by finitely many operations of the field."
                )
            self.proof(
                r"The rows $u\,M[x_1] \cdots M[x_k]$ span a space of finite dimension. Find a basis: start with $u$, "
                "multiply each row that is kept by each $M[x]$, and keep the product if it is independent of those "
                "before. All values are 0 if and only if each kept row times $v$ is 0."
            )
        return self._zero_test

    def account_for_machine(self, arithmetic: str = EXACT) -> None:
        *earlier, last = dict.fromkeys(self.by_machine or ["every step"])
        self.heading("The machine's part")
        self.write(
            "The computations for #steps were made by pcameasure #version, in #arithmetic.",
            steps=f"{', '.join(earlier)} and {last}" if earlier else last,
            version=pcameasure.__version__,
            arithmetic=arithmetic,
        )
        invocation = running.get()
        if invocation is None:
            self.add(" In Python, the certificate of this result is written by")
            self.verbatim(f'pcameasure.save_certificate(result, "{_FILE}")')
            self._say_how_to_check(_FILE)
            return
        self.add(" This text was written by the command")
        self.command(invocation.arguments)
        if invocation.arguments[0] == "check":
            self.say("It does each computation from the certificate alone. ", _NO_SEARCH)
        elif invocation.certificate is None:
            self.say("It also writes a certificate if it is given the option")
            self.verbatim(f"--certificate {_FILE}")
            self._say_how_to_check(_FILE)
        else:
            self._say_how_to_check(invocation.certificate)

    def _say_how_to_check(self, file: str) -> None:
        self.say(
            "The certificate holds the rule, the claim and all the data of the proof. From it alone, the command"
        )
        self.command(["check", f"./{file}" if file.startswith("-") else file])
        self.say("does each computation again. ", _NO_SEARCH)
