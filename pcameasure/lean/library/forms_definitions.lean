/-! ### Linear relations between sequences, in which z delays by one place -/

/-- A polynomial in z, lowest power first. -/
abbrev Series := List Poly

def delay (X : Nat → K) : Nat → K | 0 => 0 | n + 1 => X n
def pulse (n : Nat) : K := 0 ^ n

namespace Series
def add : Series → Series → Series
  | [], q => q
  | p, [] => p
  | a :: p, b :: q => a.add b :: add p q

def mul : Series → Series → Series
  | [], _ => []
  | [a], q => q.map a.mul
  | a :: p, q => add (q.map a.mul) (.num 0 :: mul p q)

def act (xs : List K) : Series → (Nat → K) → Nat → K
  | [], _, _ => 0
  | a :: p, X, n => a.value xs * X n + delay (act xs p X) n

def isDelayed (p : Series) : Bool := (p.headD (.num 0)).isNil
end Series

/-- Names are compared, but only once a number that is quick to compare has failed to tell them apart. -/
class Key (α : Type) where key : α → Nat
instance : Key Nat := ⟨id⟩
instance : Key (Fin N) := ⟨Fin.val⟩
instance [Key α] [Key β] : Key (α × β) := ⟨fun t => Nat.add (Key.key t.1) (Nat.mul 1009 (Key.key t.2))⟩
instance [Key α] : Key (Option α) := ⟨(·.rec 0 fun a => (Key.key a).succ)⟩
instance [Key α] : Key (List α) := ⟨(·.rec 0 fun a _ rest => Nat.add (Key.key a).succ (Nat.mul 7 rest))⟩

/-- A combination of named sequences. -/
abbrev Form (α : Type) := List (Series × α)

namespace Form
def value (xs : List K) (X : α → Nat → K) (f : Form α) (n : Nat) : K := sum f fun (p, a) => p.act xs (X a) n
def times (p : Series) (f : Form α) : Form α := f.map fun (q, a) => (p.mul q, a)
def bind (f : Form β) (g : β → Form α) : Form α := f.flatMap fun (p, b) => (g b).times p

def insert [BEq α] [Key α] (p : Series) (a : α) (f : Form α) : Form α := f.rec [(p, a)] fun t f later =>
  t.rec fun q b => (Nat.beq (Key.key a) (Key.key b)).rec (t :: later) ((a == b).rec (t :: later) ((p.add q, b) :: f))

def cancels [BEq α] [Key α] (ds : List Expr) (f : Form α) : Bool :=
  (f.foldr (fun (p, a) => insert p a) []).all fun (p, _) => p.all (isZero ds)
end Form

/-- A reason why a form is zero: (1 + z factor) times it cancels against a combination of forms that are. -/
structure Reason (β : Type) where
  factor : Series
  uses : Form β

def Reason.shows [BEq α] [Key α] (r : Reason β) (ds : List Expr) (source : β → Form α) (goal : Form α) : Bool :=
  (goal.times (.num 1 :: r.factor) ++ r.uses.bind source).cancels ds

/-- The k first values, and the term at t + k as a combination of those at some t + j. -/
structure Recurrence where
  first : List Expr
  terms : List (Expr × Nat)

namespace Recurrence
/-- The denominator of the generating function, and its numerator. -/
def below (r : Recurrence) (k : Nat) : Series := .num 1 :: r.terms.foldr (init := []) fun (c, j) =>
  Series.add (List.replicate (r.first.length - j - 1) (.num 0) ++ [(c.poly k).scale (-1)])
def above (r : Recurrence) (k : Nat) : Series := ((r.below k).mul (r.first.map (·.poly k))).take r.first.length

/-- `unit` names the sequence 1, 0, 0, ... -/
def follows [BEq α] [Key α] (r : Recurrence) (ds : List Expr) (reason : Reason β) (source : β → Form α) (unit : α)
    (target : Form α) : Bool :=
  r.first.all (isRight ds) && r.terms.all (isRight ds ·.1) && r.terms.all (·.2 < r.first.length) &&
    reason.shows ds source (((r.above ds.length).map (Poly.num (-1)).mul, unit) :: target.times (r.below ds.length))
end Recurrence
