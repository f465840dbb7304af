"""Words, measures and rules. Here is one step of a rule, from a set of configurations to a matrix.

**A cylinder** is the set of configurations that show a word at given sites (cylinders.py). A shift-invariant measure
gives it a probability that depends on the word alone (measures.py).

>>> import pcameasure as pm
>>> mu = pm.Bernoulli("rho")
>>> mu[pm.Cylinder("101")]
rho**2*(1 - rho)

**A rule** is a table of probabilities, and maps measures to measures (pca.py). In this one a 1 stays, and a 0 becomes
1 with probability p if its right neighbor is 1.

>>> F = pm.PCA({"1?": 1, "01": "p", "00": 0}, neighborhood=[0, 1])
>>> F(mu)["0"]
(1 - rho)*(-p*rho + 1)

**The pull-back F*** does the same work on words: (F mu)(f) = mu(F* f), whatever mu is. It lists the blocks from
which a word can arise, each with its chance (pullbacks.py). All that follows needs only that F* is linear
(operators.py).

>>> F.pull_back("0")
P(00) + (1 - p)*P(01)
>>> F.pull_back("00")
P(000) + (1 - p)*P(001)

**The reduction** removes what shift invariance repeats. Since P(01) = P(0) - P(00), words that begin or end with 1
are not needed (reduction.py). The other words are a basis, here called "words:1" (bases.py).

>>> pm.reduce(F.pull_back("0"), "words:1")
(1 - p)*P(0) + p*P(00)

**The matrix M** has these reduced pull-backs as its rows, so that P_{t+1} = M P_t. It is infinite; here is a corner.

>>> pm.TruncatedMatrix(F, words=["0", "00", "000"])
     0      00     000
0    1 - p  p      .
00   .      1 - p  p
000  .      .      1 - p  + other words

The row of 0^n holds only 0^n and 0^(n+1). So these words are a complete set, and the tour goes on in
methods/complete_sets/__init__.py.
"""
