/-! ### The rule and the start, as polynomials -/

/-- The start is a chain on H states. -/
structure Problem (N : Nat) (ds : List Expr) where
  m : Nat
  table : List (Word N × List Expr)
  H : Nat
  first : List Expr
  moves : List ((Nat × Fin N) × List Expr)

def polyAt (ds : List Expr) (row : List Expr) (i : Nat) : Poly := (row.getD i (.num 0)).poly ds.length
def polyOf [BEq α] (ds : List Expr) (table : List (α × List Expr)) (key : α) := polyAt ds ((table.lookup key).getD [])

/-- Each row sums to 1, and the chain is stationary. -/
def Problem.isValid (D : Problem N ds) : Bool :=
  let states := List.range D.H
  (words N (D.m + 1)).all (fun b => isZero ds (.sub (.total (symbols N) (polyOf ds D.table b ·)) (.num 1))) &&
  states.all (fun i =>
    isZero ds (.sub (.total (symbols N) fun a => .total states (polyOf ds D.moves (i, a))) (.num 1))) &&
  states.all fun j => isZero ds (.sub (.total (symbols N) fun a =>
    .total states fun i => (polyAt ds D.first i).mul (polyOf ds D.moves (i, a) j)) (polyAt ds D.first j))
