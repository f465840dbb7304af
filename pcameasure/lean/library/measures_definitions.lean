/-! ### Measures -/

attribute [instance] Ring.intCast

/-- What is left of ν once the symbol x is read. -/
def after (ν : Word N → K) (x : Fin N) : Word N → K := fun b => ν (x :: b)

/-- A shift-invariant measure is consistent on both sides. What is left of it is still so on the right. -/
def Right (ν : Word N → K) := ∀ b, sum (symbols N) (fun x => ν (b ++ [x])) = ν b
def Left (ν : Word N → K) := ∀ b, sum (symbols N) (fun x => ν (x :: b)) = ν b
def Stochastic (w : Word N → Nat → K) (m : Nat) := ∀ b, b.length = m + 1 → sum (symbols N) (w b ·) = 1
