/-! ### Resolvent automata -/

/-- The moves of the states 1, 2, ... Each has a factor z, or leads to a lower state. -/
abbrev Resolvent (N : Nat) := List (Form (Option (Fin N) × Nat))

namespace Resolvent
variable (G : Resolvent N)

def next (i : Nat) : Form (Option (Fin N) × Node N) :=
  ((G.getD i []).filter fun t => t.1.isDelayed || t.2.2 ≤ i).map fun t => (t.1, t.2.1, t.2.2, [])

/-- The last state less the target, less z times the pull-back of that state. -/
def goal (k : Nat) (target : List (Expr × List (Letter N))) : Form (State N) :=
  ([.num (-1)], (G.length, []), none) :: ([.num 0, .num 1], (G.length, []), some []) ::
    target.map fun t => ([t.1.poly k], (0, t.2), none)

/-- A relation between the means of the states, each under a state of the chain. -/
def relation (D : Problem N ds) : Node N × Nat → Form (Node N × Nat)
  | (s, i) => ([.num (-1)], s, i) :: if s = (0, []) then [([.num 1], s, 0)] else (movesOf G.next s).bind fun
    | (none, s) => [([.num 1], s, i)]
    | (some a, s) => (List.range D.H).map fun j => ([polyOf ds D.moves (i, a) j], s, j)
end Resolvent
