/-! ### Identities between the observables of an automaton and their pull-backs -/

/-- A function of one site: the indicator of a symbol, the constant 1, or the sign (-1)^a. -/
inductive Letter (N : Nat) | is (a : Fin N) | any | sign deriving DecidableEq

instance : Key (Letter N) := ⟨(·.rec Fin.val N N.succ)⟩

def Letter.terms : Letter N → List (Int × Fin N)
  | .is a => [(1, a)]
  | .any => (symbols N).map (1, ·)
  | .sign => (symbols N).map fun a => ((-1) ^ a.val, a)

def Linear (F : (Word N → K) → K) := ∀ (l : List (K × (Word N → K))),
  F (fun b => sum l fun t => t.1 * t.2 b) = sum l fun t => t.1 * F t.2

/-- Some letters, and then a state of the automaton. The state 0 is the constant 1 at n = 0, and later 0. -/
abbrev Node (N : Nat) := Nat × List (Letter N)

def past (ν : Word N → K) : Option (Fin N) → Word N → K | none => ν | some a => after ν a

/-- `E s ν n` is the mean of the n-th observable of s. The `moves` of a state may read one symbol. -/
structure Automaton (xs : List K) (moves : Nat → Form (Option (Fin N) × Node N)) where
  E : Node N → (Word N → K) → Nat → K
  linear : ∀ s n, Linear (E s · n)
  unit : ∀ ν n, E (0, []) ν n = pulse n * ν []
  letter : ∀ i l u ν n, E (i, l :: u) ν n = sum l.terms fun t => t.1 * E (i, u) (after ν t.2) n
  state : ∀ i ν n, E (i + 1, []) ν n = (moves i).value xs (fun t => E t.2 (past ν t.1)) n

def movesOf (moves : Nat → Form (Option (Fin N) × Node N)) : Node N → Form (Option (Fin N) × Node N)
  | (0, []) => (symbols N).map fun a => ([.num 1], some a, 0, [])
  | (i + 1, []) => moves i
  | (i, l :: u) => l.terms.map fun t => ([.num t.1], some t.2, i, u)

/-- A node, or its pull-back once the first sites of the block are seen. -/
abbrev State (N : Nat) := Node N × Option (Word N)

def Problem.movesOf (D : Problem N ds) (moves : Nat → Form (Option (Fin N) × Node N)) :
    State N → Form (Option (Fin N) × State N)
  | (s, none) => (_root_.movesOf moves s).map fun (p, a, s) => (p, a, s, none)
  | (s, some seen) =>
    if seen.length < D.m then (symbols N).map fun a => ([.num 1], some a, s, some (seen ++ [a]))
    else if seen.length ≠ D.m then [([.num 1], none, s, some seen)]
    else if s = (0, []) then [([.num 1], none, s, none)]
    else (_root_.movesOf moves s).bind fun
      | (none, s) => [([.num 1], none, s, some seen)]
      | (some b, s) => (symbols N).map fun a => ([polyOf ds D.table (seen ++ [a]) b], some a, s, some (seen ++ [a]).tail)

/-- What is known to vanish: a state less its moves; a claim, after one symbol; and a state less its shift. -/
inductive Source (N : Nat) | moves (s : State N) | claim (a : Fin N) (j : Nat) | shift (s : State N)

abbrev Claim (N : Nat) := Form (State N) × Reason (Source N)

def Problem.source (D : Problem N ds) (moves : Nat → Form (Option (Fin N) × Node N)) (claims : List (Claim N)) :
    Source N → Form (Option (Fin N) × State N)
  | .moves s => ([.num (-1)], none, s) :: D.movesOf moves s
  | .claim a j => (claims.getD j ([], ⟨[], []⟩)).1.map fun (p, s) => (p, some a, s)
  | .shift s => ([.num (-1)], none, s) :: (symbols N).map fun a => ([.num 1], some a, s)

/-- The claims vanish on what is consistent on the right, by induction on n and then on their order in the list.
The goal may also use shifts. -/
def Problem.proves (D : Problem N ds) (moves : Nat → Form (Option (Fin N) × Node N)) (claims : List (Claim N))
    (goal : Claim N) : Bool :=
  (goal :: claims).all (fun c => c.2.shows ds (D.source moves claims) (c.1.map fun (p, s) => (p, none, s))) &&
  claims.zipIdx.all fun (c, i) => c.2.uses.all fun
    | (_, .moves _) => true
    | (p, .claim _ j) => j < i || p.isDelayed
    | (_, .shift _) => false
