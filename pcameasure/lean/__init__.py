"""Theorems and their proofs as files that Lean 4 checks with no library.

A file begins with the definitions that a reader must trust, and the statements. Its proof is the lemmas of `library/`,
which hold for every rule, and the data that they ask for. Lean's kernel tests the data by computing with polynomials.
Nothing here needs trust: wrong data give a file that Lean rejects.

>>> import pcameasure as pm
>>> print(pm.solve("eca:128").lean())  # doctest: +ELLIPSIS
-- ...
def FormulaHolds : Prop := ∀ (K : Type) [Field K] [IsCharP K 0] (rho : K),
  ∀ t : Nat, P K rho t [1] = rho ^ (2 * t + 1)
...
#print axioms formula
"""
