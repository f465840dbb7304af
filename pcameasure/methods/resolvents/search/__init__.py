"""The search: the series is learned modulo a prime, from its Hankel matrix."""

from pcameasure.methods.method import Method
from pcameasure.methods.resolvents.search.series import find_resolvent

_FEW_STATES = 14  # Where particles walk, larger automata fit all short words, and are slow to refute.

METHODS = {
    Method("resolvent automaton", lambda problem: [find_resolvent(problem, _FEW_STATES)], is_quick=True): 0,
    Method("large resolvent automaton", lambda problem: [find_resolvent(problem)]): 2,
}
