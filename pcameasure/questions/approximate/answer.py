"""`approximate`."""

from collections.abc import Callable

from pcameasure.estimates.local_structure.approximation import Approximation, approximate_problem
from pcameasure.interrupts import OnInterrupt, check_callback, check_choice, pass_on
from pcameasure.io.arguments import Event, GivenMeasure, GivenRule, problem_of


def approximate(
    F: GivenRule,
    mu: GivenMeasure = None,
    word: Event = "1",
    steps: int | None = None,
    *,
    order: int = 2,
    digits: int | None = None,
    timeout: float | None = None,
    progress: Callable[[int], None] | None = None,
    on_interrupt: OnInterrupt = "keep",
) -> Approximation:
    """The local structure approximation to P_0(word) ... P_steps(word), its fixed point and its equations.

    By default there are 10 steps, or one while parameters are left: such an orbit soon grows too long to read.
    With `digits`, each digit is right for the approximate map, which is not to say for the rule.
    Ctrl-C or the timeout returns the steps made so far. `progress` is called with each t reached.
    With `on_interrupt="raise"`, Ctrl-C raises KeyboardInterrupt instead.

    The method is that of H. A. Gutowitz, J. D. Victor and B. W. Knight, "Local structure theory for cellular
    automata", Physica D 28 (1987).

    >>> from pcameasure import Bernoulli, rules
    >>> approximate(rules.stavskaya(), order=1).equations
    {P_1: P_1**2*(1 - epsilon) + epsilon}
    >>> print(approximate(rules.stavskaya("1/5"), Bernoulli(0), order=1).fixed_point)
    0.25 (the orbit tends to it)
    """
    check_choice(on_interrupt)
    check_callback(progress)
    approximation = approximate_problem(
        problem_of(F, mu, word, question="approximate"), steps, order, digits, timeout, progress
    )
    pass_on(approximation.stopped, on_interrupt)
    return approximation
