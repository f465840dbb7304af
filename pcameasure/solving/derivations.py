"""A solution as a statement, and as a statement with its proof."""

from typing import TYPE_CHECKING

from pcameasure.algebra.field import ONE, ZERO, denominator, numerator, substitute, variable
from pcameasure.algebra.generating import Z_NAME
from pcameasure.algebra.linear import Matrix, Vector, entries_of
from pcameasure.algebra.scalars import bracketed, collected, factor_texts, join_product, text_of
from pcameasure.algebra.syntax import fresh_name
from pcameasure.model.bases import Basis
from pcameasure.model.problem import Problem
from pcameasure.model.words import SIGN
from pcameasure.proofs.additive import AdditiveProof
from pcameasure.proofs.checker import Claim
from pcameasure.proofs.closed_languages import ClosedLanguageProof
from pcameasure.proofs.complete_sets import CompleteSetProof
from pcameasure.proofs.formulas import Statement
from pcameasure.proofs.orbits import FiniteOrbitProof
from pcameasure.proofs.preimages import PreimageProof, cores_of, layers_of
from pcameasure.proofs.resolvents import ResolventProof, weight_text
from pcameasure.search.guessing import UNSEEN
from pcameasure.solving import notation
from pcameasure.solving.notation import at_least, probability, word_of
from pcameasure.solving.prose import Math, Prose, fixed, formula, joined

if TYPE_CHECKING:
    from pcameasure.solving.solution import Solution

_SCREENFUL = 2000  # characters of a first value
_F_STAR = fixed("F*", "F^*")
_PROMISES = {
    "proved": "proved for all t",
    "recursion": "recursion: proved, with exact values in polynomial time but no closed form",
    "conjectured": "conjectured, not proved",
    "unsolved": "unsolved",
}


def word_at(problem: Problem, time: object = "t") -> Math:
    return probability(word_of(problem.word, problem.alphabet), str(time))


def show_statement(prose: Prose, statement: Statement, left: Math, early: "list[Math]") -> None:
    """`early` names the values before the formula holds."""
    if statement.formula is None:
        prose.say(
            "There the general formula holds as a limit; fix the parameters and solve again for its form."
        )
        return
    prose.show(
        left, " = ", formula(statement.formula), fixed(",  ", r",\quad"), at_least("t", statement.valid_from)
    )
    for name, value in zip(early, statement.early_values, strict=False):
        prose.show(name, " = ", formula(text_of(value)))


def show_cases(prose: Prose, cases: tuple[Statement, ...], left: Math, early: "list[Math]") -> None:
    if cases:
        prose.say(
            "That holds except in these special cases"
            + (". Take the first that applies." if cases[1:] else ":")
        )
    for case in cases:
        equations = [part for p in case.when for part in (" and ", joined(formula(text_of(p)), " = 0"))]
        prose.say("If ", *equations[1:], ":")
        show_statement(prose, case, left, early)


def statement(solution: "Solution") -> Prose:
    problem, prose, guess = solution._problem, Prose(), solution._guess
    early = [
        word_at(problem, t) for t in range(max(s.valid_from for s in (solution._general, *solution._cases)))
    ]
    method = f" (method: {solution.method})" if solution.method else ""
    prose.say(f"Rule {problem.rule.name}, from {problem.measure!r}: {_PROMISES[solution.status]}{method}.")
    if solution._general.formula is not None:
        show_statement(prose, solution._general, word_at(problem), early)
        show_cases(prose, solution._cases, word_at(problem), early)
    if far := solution._asymptotics:
        prose.say("Limit: ", *(formula(part) if k % 2 else part for k, part in enumerate(far.summary)))
    if guess:
        prose.say(f"Fitted to {len(guess.known) - UNSEEN} exact terms, then confirmed on {UNSEEN} more:")
        terms = (
            (c, word_at(problem, f"t+{k}" if k else "t")) for k, c in enumerate(guess.texts()) if c != "0"
        )
        prose.show(notation.combination(terms), " = 0")
    if solution.status == "recursion" and solution._claim:
        _show_set(prose, solution._claim, problem)
    if solution._general.formula is None and solution._first:
        prose.say("The first exact terms:")
        for t, text in enumerate(map(text_of, solution._first)):
            if len(text) < _SCREENFUL:
                prose.show(word_at(problem, t), " = ", formula(text))
    if solution.status in ("unsolved", "conjectured"):
        prose.say("What was tried:")
        for name, reason in solution.attempts:
            prose.say(f"- {name}: {reason}")
    return prose


def basis_sentence(basis: Basis) -> str:
    kind, _, symbol = basis.name.partition(":")
    return {
        "words": f"the words that neither begin nor end with {symbol}",
        "products": f"the products of indicators of symbols other than {symbol}, where ? is any symbol",
        "walsh": "the Walsh products, where a marked site contributes the factor 1 - 2x and ? the factor 1",
    }[kind]


def _show_set(prose: Prose, claim: Claim, problem: Problem) -> None:
    proof, rule = claim.certificate.proof, problem.rule
    if isinstance(proof, CompleteSetProof | ClosedLanguageProof):
        prose.say(f"In the basis of {basis_sentence(proof.basis)}, this set is complete:")
    if isinstance(proof, CompleteSetProof):
        prose.show(notation.recursion_set_of(proof.recursion, rule))
        if proof.target != {problem.word: ONE}:
            prose.show(word_at(problem), " = ", notation.observable_of(proof.target, problem.alphabet))
        notation.show_rows(prose, proof.recursion, rule)
    elif isinstance(proof, ClosedLanguageProof):
        prose.show(notation.language_of(proof.patterns, rule))


def _entries(name: Math, entries: list[tuple[str, str]]) -> Math:
    def pieces() -> list[str]:
        return [rf"{place}{{:}}\,{' '.join(formula(x).pieces())};\ " for place, x in entries] or ["0"]

    return joined(
        name,
        fixed(":  ", r":\quad "),
        Math("; ".join(f"{place}: {x}" for place, x in entries) or "0", pieces),
    )


def _vector(name: Math, vector: Vector) -> Math:
    return _entries(name, [(f"({i})", weight_text(vector[i])) for i in sorted(vector)])


def _matrix(name: Math, matrix: Matrix) -> Math:
    return _entries(name, [(f"({i},{j})", weight_text(x)) for i, j, x in entries_of(matrix)])


def _indexed(letter: str, block: bytes, problem: Problem) -> Math:
    return joined(f"{letter}[", word_of(tuple(block), problem.alphabet), "]")


def _complete_set(prose: Prose, claim: Claim, problem: Problem) -> None:
    _show_set(prose, claim, problem)
    prose.say(
        "The row of a single word is its pull-back, reduced by the consistency conditions. For a family, multiply "
        "the difference of the two sides by the n-th power of a formal variable and sum over n. The result is a "
        "weighted automaton, and it vanishes on a basis of its reachable vectors, so the row holds for every n."
    )
    if claim.evidence.generating_function is not None:
        prose.say(
            "At t = 0 the members of each family obey a linear recurrence in n. The rows do not depend on n and refer "
            "to no smaller n, so the recurrence holds at every t, and the system becomes a finite one."
        )
    elif claim.evidence.formula:
        prose.say(
            "At t = 0 the family is geometric in n. If its coefficients are geometric too, it stays so, which gives a "
            "product. If its row refers to n - 1, the kernel method counts the walks that first reach the boundary. "
            "Each single word is then a sum over the time at which it was fed."
        )


def _closed_language(prose: Prose, claim: Claim, problem: Problem) -> None:
    _show_set(prose, claim, problem)
    prose.say(
        "Mark each index by a formal variable and sum over the words of a family. The reduced pull-back of that sum "
        "is a weighted automaton, and linear algebra shows that it is zero on every word outside the set. The set "
        "has polynomially many words of each length, so t pull-backs take time polynomial in t."
    )
    if claim.evidence.generating_function is not None:
        prose.say(
            "At t = 0 the probabilities are geometric in every index. The same series show that the pull-back keeps "
            "them so, with the same ratios. One word for each family then makes a finite system."
        )


def _preimages(prose: Prose, claim: Claim, problem: Problem) -> None:
    proof = claim.certificate.proof
    assert isinstance(proof, PreimageProof)
    power = len(proof.automata)
    prose.say(
        f"Read the light cone from its core c outward. Each layer x adds {proof.left} symbol(s) on the left and "
        f"{power * (problem.rule.span - 1) - proof.left} on the right, as many as {power} step(s) remove. Define"
    )
    prose.show(
        fixed(
            "h(c, x_1, ..., x_k) = u[c] B[x_1] ... B[x_k] v",
            r"h(c, x_1, \dots, x_k) = u[c]\, B[x_1] \cdots B[x_k]\, v",
        )
    )
    for residue, h in enumerate(proof.automata):
        times = f" for t = {residue} modulo {power}" * (power > 1)
        prose.say(f"with these non-zero entries{times}, in dimension {h.size - 1}:")
        for core, vector in cores_of(h).items():
            prose.show(_vector(_indexed("u", core, problem), vector))
        for layer, matrix in layers_of(h).items():
            prose.show(_matrix(_indexed("B", layer, problem), matrix))
        prose.show(_vector(fixed("v"), h.final))
    prose.say(
        "On a core, h is 1 if the core yields the word and 0 otherwise. The rule acts on layers as a finite "
        "transducer, and on a basis of the reachable vectors h takes the same value on a cone as on its image. By "
        "induction on the layers, h is 1 exactly on the preimages of the word. Weighting each layer by its "
        "probability gives a transfer matrix."
    )


def _resolvent(prose: Prose, claim: Claim, problem: Problem) -> None:
    proof = claim.certificate.proof
    assert isinstance(proof, ResolventProof)
    prose.say("Let f be the indicator of the word, and let G be the sum over all words of")
    prose.show(
        fixed("u B[x_1] ... B[x_k] v [x_1 ... x_k]", r"u\, B[x_1] \cdots B[x_k]\, v \; [x_1 \dots x_k]")
    )
    prose.say("with these non-zero entries, which are power series in ", fixed("z"), ":")
    prose.show(_vector(fixed("u"), proof.series.initial))
    for x, matrix in proof.series.matrices.items():
        prose.show(_matrix(_indexed("B", bytes([x]), problem), matrix))
    prose.show(_vector(fixed("v"), proof.series.final))
    prose.say(
        "The normal form of ", joined("G - f - z ", _F_STAR, " G"), " is a weighted automaton that vanishes on a "
        "basis of its reachable vectors. So the t-th coefficient of G is the t-th pull-back of f, and the "
        "expectation of G is the generating function.",
    )  # fmt: skip


def _additive(prose: Prose, claim: Claim, problem: Problem) -> None:
    proof = claim.certificate.proof
    assert isinstance(proof, AdditiveProof)
    powers = " + ".join(
        ["1", "x", f"x**{i}"][min(i, 2)] for i, letter in enumerate(proof.sites) if letter == SIGN
    )
    prose.say(
        "By the table, the expected value of 1 - 2x at a site is ", joined("c = ", formula(text_of(proof.factor))),
        " times the product of 1 - 2x over the sites of ", joined("A = ", formula(powers)),
        ". Sites are updated independently, so the pull-back takes the Walsh product over a polynomial S to that "
        "over SA modulo 2, with one factor c for each site of S.",
    )  # fmt: skip
    if claim.evidence.formula:
        prose.say(
            "After t steps one site has become as many sites as the t-th power of A has odd coefficients. Squaring "
            "modulo 2 only doubles exponents, so that number is a product over the runs of ones in the binary digits "
            "of t. The sites of a Bernoulli measure are independent, which gives the formula."
        )


def _finite_orbit(prose: Prose, claim: Claim, problem: Problem) -> None:
    proof = claim.certificate.proof
    assert isinstance(proof, FiniteOrbitProof)
    prose.say(
        "The measure at each time is a weighted automaton on words. Once minimized, the automaton at "
        f"t = {proof.first + proof.period} is that at t = {proof.first}. So the measures are equal, and from then on "
        f"every probability has the period {proof.period}."
    )


_PROOFS = {
    FiniteOrbitProof.kind: _finite_orbit,
    CompleteSetProof.kind: _complete_set,
    ClosedLanguageProof.kind: _closed_language,
    PreimageProof.kind: _preimages,
    ResolventProof.kind: _resolvent,
    AdditiveProof.kind: _additive,
}


def _setting(prose: Prose, problem: Problem) -> None:
    rule, chain = problem.rule, problem.measure.automaton
    size, initial, matrices = chain.size, chain.initial, chain.matrices.values()
    prose.say(
        f"Each site draws its new symbol a from w(a|b), where b is the block at the offsets {list(rule.neighborhood)}:"
    )
    prose.show(Math(repr(rule).partition(": ")[2][:-1], lambda: [rule._latex()]))
    if size == 1:
        prose.say("At t = 0 the sites are independent, with")
        for x, matrix in enumerate(matrices):
            name = probability(word_of((x,), problem.alphabet), "0")
            prose.show(name, " = ", formula(text_of(matrix.get(0, {}).get(0, ZERO))))
        return
    prose.say(
        "At t = 0 a word has the probability s T[x] ... T[y] 1, over its symbols x to y, with the non-zero entries"
    )
    prose.show(_vector(fixed("s"), initial))
    for x, matrix in enumerate(matrices):
        prose.show(_matrix(_indexed("T", bytes([x]), problem), matrix))


def derivation(solution: "Solution", proof: bool = True) -> Prose:
    problem, claim, prose = solution._problem, solution._claim, Prose()
    prose.heading("Setting")
    _setting(prose, problem)
    prose.heading("Statement")
    prose.blocks += statement(solution).blocks
    if claim is None or not proof:
        return prose
    prose.heading("Proof")
    if claim.method in _PROOFS:
        _PROOFS[claim.method](prose, claim, problem)
    if (g := claim.evidence.generating_function) is not None and claim.status == "proved":
        z = fresh_name("z", problem.parameters)
        g = substitute(g, {Z_NAME: variable(z)})
        prose.say("Solving gives the generating function")
        left = joined(
            fixed("sum over t of ", r"\sum_{t \ge 0}"), word_at(problem), fixed(f" {z}**t", f"{z}^t")
        )
        number, below, _ = factor_texts(denominator(g))
        prose.show(
            left, " = ", formula(join_product(1, [bracketed(collected(numerator(g) / number, z))], below))
        )
        prose.say(
            "Its partial fractions are the formula, one term per eigenvalue. They are singular only where eigenvalues "
            "meet or vanish. The generating function is regular there, and its partial fractions give the cases."
        )
    return prose
