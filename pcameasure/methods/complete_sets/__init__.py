"""Complete sets: words whose probabilities at t + 1 are combinations of their own probabilities at t.

This goes on from the tour in model/__init__.py, with the rule of H. Fukś, "An example of computation of the density
of ones in probabilistic cellular automata by direct recursion". A 1 stays, and a 0 adopts it from its neighbors.

>>> import pcameasure as pm
>>> F = pm.rules.adoption()

**The word graph** leads from a word to those of its reduced pull-back (search/word_graph.py). For most rules their
number grows exponentially. Here each length brings just one.

>>> F.pull_back("101", "words:0")
(1 - r)*P(101) + (p + q - 2*p*q)*P(1001) + p*q*P(10001)
>>> list(pm.word_graph(F, "101", max_length=6))
['101', '1001', '10001', '100001']

**A family** is guessed from the long words (search/families.py), and its row from a few members (search/fitting.py).

>>> found = pm.discover(F, "101")
>>> found.families
('1 0^n 1 : n >= 1',)
>>> found.row("10001")
(1 - p)*(1 - q)*P(10001) + (p + q - 2*p*q)*P(100001) + p*q*P(1000001)

**The checker** tests that row for all n at once: the sum over n of y^n 1 0^n 1 is a weighted automaton, and so is its
pull-back (check/proof.py). The same test names a word that escapes from a set that is too small.

>>> pm.propose(F, "101", "1001").escaping_word
'10001'

**The formula.** Under a Bernoulli measure P_0(1 0^n 1) is geometric in n, and this row keeps it so. Finitely many
sequences then determine all others, and their generating function is rational (check/toeplitz.py).

>>> pm.solve_family(F, "bernoulli:rho", "1 0^n 1").formula
rho**2*(1 - rho)**n*(-p*rho + 1)**t*(-q*rho + 1)**t

Coefficients that depend on n give finite sums and products instead (check/finite_sums.py), and rows that refer to a
smaller n give a random walk (check/ladders.py).
"""
