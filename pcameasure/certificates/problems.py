"""The problem of a certificate: a rule, a measure, and a word or an observable."""

from pcameasure import limits
from pcameasure.algebra.field import Scalar
from pcameasure.algebra.radicals import roots_in
from pcameasure.certificates.documents import Field, Json, combination_json, matrix_json, vector_json
from pcameasure.certificates.headers import read_rule, rule_json
from pcameasure.certificates.tables import as_probabilities
from pcameasure.formulas.scalars import scalar
from pcameasure.formulas.text import to_text
from pcameasure.formulas.writing import expanded, text_of
from pcameasure.model.measures import Bernoulli, Measure, hidden_chain, validated
from pcameasure.model.observables import Observable
from pcameasure.model.problem import Problem
from pcameasure.model.targets import Target, sum_target
from pcameasure.model.words import Alphabet


def problem_json(problem: Problem) -> dict[str, Json]:
    return {
        "rule": rule_json(problem.rule),
        "measure": measure_json(problem.measure),
        **target_json(problem.target, problem.alphabet),
    }


def least_version(problem: Problem) -> int:
    return 3 if problem.is_sum or problem.is_seeded else 1


def target_json(target: Target, alphabet: Alphabet) -> dict[str, Json]:
    if isinstance(target, Observable):
        return {"observable": combination_json(target.vector, alphabet)}
    return {"word": alphabet.text(target)}


def read_target(document: Field, alphabet: Alphabet) -> Target:
    if document.has("observable"):
        return sum_target(document["observable"].combination(alphabet), alphabet)
    return document["word"].read(alphabet.word)


def _entry(text: str) -> Scalar:
    return scalar(text, with_roots=True)


def _entry_text(x: Scalar) -> str:
    """Powers of square roots are kept, so that the chain is read back as stationary."""
    return to_text(expanded(x)) if roots_in([x]) else text_of(x)


def measure_json(measure: Measure) -> dict[str, Json]:
    from pcameasure.model.seeds import Seed

    if isinstance(measure, Seed):
        return {"type": "seed", "word": measure.alphabet.text(measure.word)}
    chain = measure.automaton
    if chain.size == 1:
        return {
            "type": "bernoulli",
            "probabilities": [_entry_text(chain([x])) for x in range(1, len(chain.matrices))],
        }
    return {
        "type": "hidden-markov",
        "states": chain.size,
        "initial": vector_json(chain.initial, _entry_text),
        "matrices": [matrix_json(matrix, _entry_text) for matrix in chain.matrices.values()],
    }


def read_measure(field: Field, alphabet: Alphabet) -> Measure:
    if field["type"].text() == "bernoulli":
        rest = [x.number(_entry) for x in field["probabilities"].row(len(alphabet) - 1)]
        with as_probabilities():
            return Bernoulli(rest, alphabet=alphabet)
    if field["type"].choice(["bernoulli", "hidden-markov", "seed"]) == "seed":
        from pcameasure.model.seeds import Seed

        return field["word"].read(lambda text: Seed(text, alphabet))
    size = field["states"].integer(1, limits.HIDDEN_STATES.value)
    matrices = [matrix.matrix(_entry) for matrix in field["matrices"].row(len(alphabet))]
    chain = hidden_chain(size, field["initial"].vector(_entry), matrices)
    if chain.size > size:
        raise field.error("refers to a state past the last")
    with as_probabilities():
        return Measure(validated(chain), alphabet, f"hidden Markov with {size} states")


def read_problem(document: Field) -> Problem:
    rule = read_rule(document["rule"])
    measure = read_measure(document["measure"], rule.alphabet)
    problem = Problem(rule, measure, read_target(document, rule.alphabet))
    with as_probabilities():
        problem.require_countable()
    return problem
