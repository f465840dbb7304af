"""One row of a survey: a symmetry class, with the answer for its first rule."""

from dataclasses import asdict, dataclass, field

from flint import fmpq

from pcameasure.certificates.documents import Json
from pcameasure.formulas.symbolic import Expression, parse_formula
from pcameasure.formulas.text import to_text
from pcameasure.surveys.symmetry import Equivalent
from pcameasure.writing.notation import decimal_or_fraction


def _sympy(text: str | None) -> Expression | None:
    return None if text is None else parse_formula(text)


def _where(cases: list[dict[str, Json]]) -> str:
    return "; or ".join(" = ".join([*case["when"], "0"]) for case in cases)


def decimal(text: str) -> str:
    """An exact number from the JSON, as a decimal if its digits end."""
    return to_text(decimal_or_fraction(fmpq(text)))


def _findings(answer: dict[str, Json]) -> list[str]:
    """What the JSON of bound, ergodic or invariant says."""
    if "eventually" in answer:
        low, high = map(decimal, answer["eventually"])
        claim = f"P = {low}" if low == high else f"{low} <= P <= {high}"
        return [] if (low, high) == ("0", "1") else [f"{claim} from t = {answer['from']}"]
    if "verdict" in answer:
        return [f"rate {decimal(answer['rate'])}"] if answer["rate"] else []
    remarks = []
    for kept in answer.get("measures", ()):
        where = f" where {_where([kept])}" if kept["when"] else ""
        remarks.append(
            f"keeps {kept['initial']}{where}" + "".join(f" and {p} != 0" for p in kept["provided"])
        )
    return remarks + ([f"the search is not complete: {answer['stopped']}"] if answer.get("stopped") else [])


@dataclass(frozen=True)
class Row:
    """`status` is that of the command that was asked, or "failed" with a `reason`, or "pending".

    `answer` is the whole JSON of that command for the first rule. `stopped` says why its search ended early.
    """

    rule: str
    status: str
    equivalents: tuple[Equivalent, ...] = field(repr=False)
    answer: dict[str, Json] = field(repr=False, hash=False)
    seconds: float | None = field(repr=False, compare=False)
    megabytes: int | None = field(repr=False, compare=False)
    stopped: str | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Json]:
        """One of the `rows` in the JSON of a survey."""
        document = dict.fromkeys(("rule", "status", "method", "formula", "limit")) | self.answer
        return document | {
            "rule": self.rule,
            "stopped": self.stopped,
            "equivalents": [asdict(other) | {"relation": other.relation} for other in self.equivalents],
            "seconds": self.seconds and round(self.seconds, 3),
            "megabytes": self.megabytes,
        }

    @property
    def method(self) -> str | None:
        return self.answer.get("method")

    @property
    def reason(self) -> str | None:
        return self.answer.get("reason")

    @property
    def formula(self) -> Expression | None:
        return _sympy(self.answer.get("formula"))

    @property
    def limit(self) -> Expression | None:
        return _sympy(self.answer.get("limit"))

    def formula_of(self, rule: str) -> Expression | None:
        """The formula of any rule of the class, or None if there is none."""
        if rule == self.rule:
            return self.formula
        other, formula = {other.rule: other for other in self.equivalents}[rule], self.answer.get("formula")
        return _sympy(formula and other.derive(formula))

    def relations(self) -> list[str]:
        """The equivalents as text; those that follow in the same way stand together."""
        names: dict[str, list[str]] = {}
        is_about_rule = "verdict" in self.answer or "measures" in self.answer
        for other in self.equivalents:
            names.setdefault(other.symmetry if is_about_rule else other.relation, []).append(other.rule)
        return [f"{' and '.join(rules)}: {relation}" for relation, rules in names.items()]

    def remarks(self) -> list[str]:
        """Where the formula or the limit does not hold; or why there is none, and what is proved instead."""
        answer = self.answer
        remarks = [self.reason] if self.reason else _findings(answer.get("bounds") or answer)
        if answer.get("formula") and answer.get("valid_from"):
            remarks.append(f"from t = {answer['valid_from']}")
        if answer.get("cases"):
            remarks.append(f"another formula where {_where(answer['cases'])}")
        if answer.get("cycle"):
            remarks.append(f"ends in a cycle of period {len(answer['cycle'])}")
        if answer.get("limit_cases"):
            remarks.append(f"the limit has exceptions where {_where(answer['limit_cases'])}")
        # The results of release 1.0 list no exceptions.
        if answer.get("limit") and answer.get("parameters") and not answer.get("limit_cases_complete"):
            remarks.append("the limit holds wherever the rate is below 1")
        return remarks
