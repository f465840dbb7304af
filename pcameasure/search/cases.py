"""The special cases of a closed form: the parameter values at which it divides by zero.

There the generating function is still regular, but eigenvalues meet or vanish. A condition that can be solved
for a parameter is substituted. Otherwise the eigenvalues that it makes equal are given one name.
"""

from collections import Counter, deque
from itertools import combinations, islice

from pcameasure.algebra.closed_forms import Monic, closed_form, denominator_of, spectrum, weight_of
from pcameasure.algebra.extensions import divide
from pcameasure.algebra.field import ONE, ZERO, Scalar, denominator, horner, parameters_of, size, substitute
from pcameasure.algebra.generating import Z, terms_of
from pcameasure.algebra.loci import Locus, solved
from pcameasure.limits import unless_too_large
from pcameasure.model.problem import Problem
from pcameasure.proofs.evidence import Evidence
from pcameasure.proofs.formulas import Statement

# A case past these bounds is listed with no formula. They count work, so that every run agrees.
_MOST_CASES = 60
_MOST_WORK = 300_000  # characters of formulas, weighted by their number of parameters
_CHEAP = 500  # terms of a generating function
_LARGEST = 30_000  # terms of a generating function whose partial fractions are still written out
_FIRST_VALUES = 3


def _merged_once(factors: Counter[Monic], locus: Locus) -> tuple[Monic, list[Monic]] | None:
    """A factor and others whose product equals it on the locus, and which make some coincidence visible."""
    for m in factors:
        if locus.vanishes(m[0]):
            return m, [m[1:]] * (len(m) > 2)
        if len(m) == 3 and locus.vanishes(m[1] ** 2 - 4 * m[0]):
            return m, [(m[1] / 2, ONE)] * 2
    for simple, m in combinations(factors, 2):
        if len(simple) == 2 and locus.vanishes(horner(m, -simple[0])):
            return m, [simple] + [tuple(divide(m, simple)[0])] * (len(m) > 2)
    return None


def _merged(g: Scalar, locus: Locus) -> Scalar:
    # The constant term stays as it is, where it can.
    constant = weight_of(g, ONE) if spectrum(g).get((-ONE, ONE)) == 1 else ZERO
    steady = ZERO if locus.zeros(denominator(constant)) else constant / (1 - Z)
    rest = g - steady
    for _ in range(20):
        factors = Counter(spectrum(rest))
        if (merge := _merged_once(factors, locus)) is None:
            break
        rest *= (denominator_of({merge[0]: 1}) / denominator_of(Counter(merge[1]))) ** factors[merge[0]]
    return rest + steady


def _special(g: Scalar, parent: Locus, locus: Locus) -> Scalar | None:
    """A generating function that equals g on the smaller locus, and in which its condition has had its effect."""
    g = locus.restrict(g)
    if len(locus.pending) == len(parent.pending):
        return g
    condition = locus.pending[-1]
    options = [substitute(g, dict([solution]))] if (solution := solved(condition)) else []
    if not options or size(g) <= _CHEAP:
        merged = _merged(g, Locus(locus.probabilities, locus.poles, locus.unit, pending=(condition,)))
        options = [merged] * (merged != g) + options
    if len(options) < 2:
        return options[0] if options else None
    return min(options, key=lambda option: len(closed_form(option).formula))


def _stated(g: Scalar, locus: Locus, taken: tuple[str, ...]) -> tuple[Statement, list[tuple[Scalar, ...]]]:
    """The closed form on a locus, and the further conditions under which it is singular."""
    form, options = closed_form(g, taken=taken), []
    # A case may start a step late, if that spares it cases of its own: t b^(t-1) is safe from t = 1 on.
    for start in range(form.valid_from, form.valid_from + (3 if locus.when and "t -" in form.formula else 1)):
        statement = Statement(locus.when, form.formula, tuple(islice(terms_of(g), start)))
        divisors = statement.sequence()[1]
        if locus.when and any(map(locus.vanishes, divisors)):
            return Statement(locus.when, None), []
        options.append((statement, [extra for divisor in divisors for extra in locus.zeros(divisor)]))
        if not options[-1][1] or size(g) > _CHEAP:
            break
    return min(options, key=lambda option: len(option[1]))


def statements_of(g: Scalar, problem: Problem) -> list[Statement]:
    """Every case, each before the cases that it refines, and last the general formula."""
    everywhere = Locus.everywhere(problem.probabilities())
    found: list[Statement] = []
    queue = deque([(g, everywhere, everywhere)])
    seen, work = {frozenset[Scalar]()}, 0
    while queue:
        inherited, parent, locus = queue.popleft()
        is_affordable = len(found) < _MOST_CASES and work < _MOST_WORK
        if (special := _special(inherited, parent, locus) if is_affordable else None) is None:
            found.append(Statement(locus.when, None))
            continue
        statement, extras = _stated(special, locus, problem.parameters)
        found.append(statement)
        work += len(statement.formula or "") * max(1, len(parameters_of([special])) - 3) ** 2
        for extra in extras:
            if (key := frozenset(locus.when + extra)) not in seen:
                seen.add(key)
                queue.append((special, locus, locus.where(extra)))
    return sorted(found, key=lambda statement: -len(statement.when))


def statements(evidence: Evidence, problem: Problem) -> list[Statement]:
    """All that can be stated from a checked proof."""
    if evidence.generating_function is not None and size(evidence.generating_function) <= _LARGEST:
        with unless_too_large():
            return statements_of(evidence.generating_function, problem)
    early = _FIRST_VALUES - (len(problem.parameters) > 6) if evidence.formula is None else evidence.valid_from
    return [Statement((), evidence.formula, tuple(islice(evidence.terms(), early)))]
