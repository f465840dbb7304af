/-! ### Each P_t is consistent -/

def valuesOf (xs : List K) (table : List (α × List Expr)) := table.map fun t => (t.1, t.2.map (Expr.value xs))

theorem Point.row (x : Point K ds) {row : List Expr} (h : row.all (isRight ds)) (i) :
    (row.map (·.value x.values)).getD i 0 = (polyAt ds row i).value x.all := by
  by_cases hi : i < row.length
  · simp [polyAt, hi, x.written (List.all_eq_true.mp h _ (List.getElem_mem hi))]
  · simp [polyAt, hi, Expr.poly]

theorem Point.entry [BEq α] (x : Point K ds) {table : List (α × List Expr)} (h : table.all (·.2.all (isRight ds))) :
    entry (valuesOf x.values table) = fun key i => (polyOf ds table key i).value x.all := by
  funext key i
  induction table with
  | nil => exact x.row (row := []) rfl i
  | cons t table ih =>
    simp only [List.all_cons, Bool.and_eq_true] at h
    simp only [_root_.entry, valuesOf, polyOf, List.map_cons, List.lookup]
    cases key == t.1
    · exact ih h.2
    · exact x.row h.1 i

namespace Problem
variable (D : Problem N ds) (x : Point K ds)

def w (b : Word N) (a : Nat) : K := (polyOf ds D.table b a).value x.all
def hidden : Nat → Word N → K := emit D.H fun key j => (polyOf ds D.moves key j).value x.all

/-- The chain, from any weights on its states. -/
def chain (v : Nat → Poly) (b : Word N) : K := sum (List.range D.H) fun i => (v i).value x.all * D.hidden x i b
def start := D.chain x (polyAt ds D.first)
def P := evolve (D.w x) D.m (D.start x)

variable {D}

theorem chain_cons (v a b) : D.chain x v (a :: b) =
    D.chain x (fun j => .total (List.range D.H) fun i => (v i).mul (polyOf ds D.moves (i, a) j)) b := by
  simp only [chain, hidden, emit, Poly.value_total, Poly.value_mul, mul_sum, sum_mul, Semiring.mul_assoc]
  exact sum_swap ..

theorem valid (h : D.isValid) : Stochastic (D.w x) D.m ∧ (∀ i ∈ List.range D.H, Right (D.hidden x i)) ∧
    Left (D.start x) := by
  simp only [isValid, Bool.and_eq_true, List.all_eq_true] at h
  refine ⟨fun b hb => by simpa [w] using x.same (h.1.1 b (mem_words.mpr hb)), fun i hi b => ?_, fun b => ?_⟩
  · induction b generalizing i with
    | nil => simpa [hidden, emit] using x.same (h.1.2 i hi)
    | cons a b ih => exact sum_mix ih
  · simp only [start, chain_cons]
    refine (sum_swap ..).trans (sum_congr fun j hj => ?_)
    rw [← sum_mul, ← x.same (h.2 j hj), Poly.value_total]

theorem consistent (h : D.isValid) (t) : Right (D.P x t) ∧ Left (D.P x t) :=
  have ⟨rule, right, left⟩ := valid x h
  evolve_consistent rule (fun b => sum_mix (right · · b)) left t

def isRight (D : Problem N ds) : Bool :=
  D.table.all (·.2.all (_root_.isRight ds)) && D.first.all (_root_.isRight ds) &&
    D.moves.all (·.2.all (_root_.isRight ds))

theorem from_markov (h : D.isRight) : evolve (entry (valuesOf x.values D.table)) D.m
    (markov D.H (D.first.map (·.value x.values)) (entry (valuesOf x.values D.moves))) = D.P x := by
  simp only [isRight, Bool.and_eq_true] at h
  unfold markov
  simp only [x.entry h.1.1, x.entry h.2, x.row h.1.2]; rfl

theorem from_bernoulli (chances : List Expr) (h : D.isRight ∧ chances.all (_root_.isRight ds) ∧ D.H = 1 ∧
    isZero ds ((polyAt ds D.first 0).sub (.num 1)) ∧
    (symbols N).all fun a => isZero ds ((polyOf ds D.moves (0, a) 0).sub (polyAt ds chances a))) :
    evolve (entry (valuesOf x.values D.table)) D.m (bernoulli (chances.map (·.value x.values))) = D.P x := by
  simp only [isRight, Bool.and_eq_true] at h
  have ⟨⟨⟨table, _⟩, _⟩, right, one, first, moves⟩ := h
  have same (b : Word N) : bernoulli (chances.map (·.value x.values)) b = D.hidden x 0 b := by
    induction b with
    | nil => rfl
    | cons a b ih =>
      rw [bernoulli, ih, x.row right, ← x.same (List.all_eq_true.mp moves a (List.mem_finRange a))]
      simp [hidden, emit, one]
  rw [x.entry table]
  exact congrArg _ (funext fun b => by simp [same, start, chain, one, x.same first])
end Problem
