"""One row of a survey: a symmetry class, with the answer for its first rule."""

from dataclasses import dataclass, field
from typing import Any

from pcameasure.surveys.symmetry import Equivalent


def _sympy(text: str | None) -> Any:
    from pcameasure.algebra.symbolic import expression

    return None if text is None else expression(text)


@dataclass(frozen=True)
class Row:
    """`status` is that of `solve`, or "failed" with a `reason`, or "pending".

    `answer` is the JSON of `solve` for the first rule, with the special cases and the first values.
    """

    rule: str
    status: str
    equivalents: tuple[Equivalent, ...] = field(repr=False)
    answer: dict[str, Any] = field(repr=False, hash=False)
    seconds: float | None = field(repr=False, compare=False)
    megabytes: int | None = field(repr=False, compare=False)

    @property
    def method(self) -> str | None:
        return self.answer.get("method")

    @property
    def reason(self) -> str | None:
        return self.answer.get("reason")

    @property
    def formula(self) -> Any:
        return _sympy(self.answer.get("formula"))

    @property
    def limit(self) -> Any:
        return _sympy(self.answer.get("limit"))

    def formula_of(self, rule: str) -> Any:
        """The formula of any rule of the class, or None if there is none."""
        if rule == self.rule:
            return self.formula
        other, formula = {other.rule: other for other in self.equivalents}[rule], self.answer.get("formula")
        return _sympy(formula and other.derive(formula))

    def relations(self) -> list[str]:
        """The equivalents as text; those that follow in the same way stand together."""
        names: dict[str, list[str]] = {}
        for other in self.equivalents:
            names.setdefault(other.relation, []).append(other.rule)
        return [f"{' and '.join(rules)}: {relation}" for relation, rules in names.items()]

    def remarks(self) -> list[str]:
        """Where the formula does not hold, or why there is none."""
        if self.answer.get("formula") is None:
            return [self.reason] if self.reason else []
        start, cases = self.answer.get("valid_from"), self.answer.get("cases") or []
        exceptions = "; or ".join(" = ".join([*case["when"], "0"]) for case in cases)
        return [f"from t = {start}"] * bool(start) + [f"another formula where {exceptions}"] * bool(cases)
