/-! ### Complete sets -/

def repeated (v : List α) : Nat → List α | 0 => [] | n + 1 => v ++ repeated v n

/-- The state i + 1 stands for ratio^n times the word v^n w of the i-th run. -/
structure Run (N : Nat) where
  ratio : Poly
  v : List (Letter N)
  w : List (Letter N)

abbrev Runs (N : Nat) := List (Run N)

namespace Runs
variable (R : Runs N)
def run (i : Nat) : Run N := (⟨.num 0, [], []⟩ :: R).getD i ⟨.num 0, [], []⟩
def word (s : Node N) (n : Nat) := s.2 ++ (repeated (R.run s.1).v n ++ (R.run s.1).w)

def next (i : Nat) : Form (Option (Fin N) × Node N) :=
  [([.num 1], none, 0, (R.run (i + 1)).w), ([.num 0, (R.run (i + 1)).ratio], none, i + 1, (R.run (i + 1)).v)]
end Runs

/-- For all n, the terms on the left at t + 1 add up to those on the right at t. -/
structure Row (N : Nat) where
  left : List (Poly × Node N)
  right : List (Poly × Node N)

def Row.goal (row : Row N) : Form (State N) :=
  row.left.map (fun t => ([t.1], t.2, some [])) ++ row.right.map fun t => ([t.1.scale (-1)], t.2, none)

namespace Problem
variable (D : Problem N ds) (R : Runs N)

def HasRow (row : Row N) := ∃ claims reason, D.proves R.next claims (row.goal, reason)

/-- The weights on the states of the chain, once it has emitted some letters. -/
def emitted (v : Nat → Poly) : List (Letter N) → Nat → Poly
  | [] => v
  | l :: u =>
    let later := (List.range D.H).map fun j => Poly.total l.terms fun t =>
      (Poly.total (List.range D.H) fun i => (v i).mul (polyOf ds D.moves (i, t.2) j)).scale t.1
    emitted (later.getD · (.num 0)) u

def initial (u : List (Letter N)) : Poly := .total (List.range D.H) (D.emitted (polyAt ds D.first) u)
end Problem

/-- Families whose rows have the ratio q and refer to no smaller n, and a recurrence in n that the start obeys. -/
structure Ties (N : Nat) where
  families : List (Node N × List (Poly × Node N))
  q : Poly
  c : List Poly

def Ties.isValid (T : Ties N) (D : Problem N ds) (R : Runs N) : Bool := T.families.all fun (s, right) =>
  let combined (f : Nat → Poly) := isZero ds (.total (List.range T.c.length) fun k => (T.c.getD k (.num 0)).mul (f k))
  isZero ds ((R.run s.1).ratio.sub (.num 1)) &&
  (List.range D.H).all (fun i => combined fun k => D.emitted (polyAt ds D.first) (s.2 ++ repeated (R.run s.1).v k) i) &&
  right.all fun (_, i, u) =>
    let ⟨ratio, v, w⟩ := R.run i
    v == [] && isZero ds (T.q.sub (.num 1)) && combined ratio.pow ||
    isZero ds (ratio.sub T.q) && T.families.any fun (s, _) =>
      v == (R.run s.1).v && w == (R.run s.1).w && u == s.2 ++ repeated v ((u.length - s.2.length) / v.length)

def Ties.rows (T : Ties N) : List (Row N) := T.families.map fun (s, right) => ⟨[(.num 1, s)], right⟩

/-- A row, or the recurrence in n of a family, at one n. -/
inductive Instance | row (i n : Nat) | tie (i n : Nat)

/-- A relation between the sequences P_t(word) in t. No word stands for the sequence 1, 0, 0, ... -/
def Problem.relation (D : Problem N ds) (R : Runs N) (T : Ties N) (singles : List (Row N)) :
    Instance → Form (Option (List (Letter N)))
  | .row i n => ((T.rows ++ singles)[i]?).toList.flatMap fun row =>
    let weight (t : Poly × Node N) := t.1.mul ((R.run t.2.1).ratio.pow n)
    row.left.flatMap (fun t =>
      [([(weight t).scale (-1)], some (R.word t.2 n)), ([(weight t).mul (D.initial (R.word t.2 n))], none)]) ++
    row.right.map fun t => ([.num 0, weight t], some (R.word t.2 n))
  | .tie i n => (T.families[i]?).toList.flatMap fun f => if isZero ds (T.q.sub (.num 1)) then
    (List.range T.c.length).map fun k => ([T.c.getD k (.num 0)], some (R.word f.1 (n + k))) else []

structure Problem.IsComplete (D : Problem N ds) (R : Runs N) (T : Ties N) (singles : List (Row N)) : Prop where
  valid : D.isValid
  ties : T.isValid D R
  families : All (D.HasRow R) T.rows
  singles : All (D.HasRow R) singles
