/-! ### A complete set gives a recurrence -/

theorem repeated_add (v : List α) (k n) : repeated v (n + k) = repeated v k ++ repeated v n := by
  induction k <;> simp [repeated, *]

theorem repeated_nil : ∀ n, repeated ([] : List α) n = [] | 0 => rfl | n + 1 => repeated_nil n

namespace Runs
variable (R : Runs N)

def automaton (xs : List K) : Automaton xs R.next where
  E s ν n := (R.run s.1).ratio.value xs ^ n * mean ν (R.word s n)
  linear s n l := by simp only [linear_mean _ l, mul_sum, CommSemiring.mul_left_comm]
  unit ν n := by
    show (Poly.num 0).value xs ^ n * mean ν (repeated [] n ++ []) = _
    rw [repeated_nil]; rfl
  letter i l u ν n :=
    (congrArg _ (mean_cons ..)).trans ((mul_sum ..).trans (sum_congr fun _ _ => CommSemiring.mul_left_comm ..))
  state i ν n := by
    have : R.run 0 = ⟨.num 0, [], []⟩ := rfl
    cases n <;> simp [next, past, word, repeated, this, Semiring.pow_succ]
    grind only

/-- The sum of coefficient * ratio^n * X(word at n). -/
def total (xs : List K) (X : List (Letter N) → K) (terms : List (Poly × Node N)) (n : Nat) : K :=
  sum terms fun t => t.1.value xs * ((R.run t.2.1).ratio.value xs ^ n * X (R.word t.2 n))
end Runs

namespace Problem
variable {D : Problem N ds} {R : Runs N} (x : Point K ds)

theorem mean_chain (v u w) : mean (D.chain x v) (u ++ w) =
    sum (List.range D.H) fun i => (D.emitted v u i).value x.all * mean (D.hidden x i) w := by
  have linear (v w) : mean (D.chain x v) w = sum (List.range D.H) fun i => (v i).value x.all * mean (D.hidden x i) w := by
    exact (linear_mean w).sum ..
  induction u generalizing v with
  | nil => exact linear ..
  | cons l u ih =>
    rw [emitted, ← ih, List.cons_append, mean_cons]
    simp only [show ∀ a, after (D.chain x v) a = _ from fun a => funext (chain_cons x v a), linear]
    simp only [mul_sum l.terms, mul_sum (List.range D.H) (Int.cast _)]
    refine (sum_swap ..).trans (sum_congr fun j hj => ?_)
    simp [List.mem_range.mp hj, sum_mul l.terms, Semiring.mul_assoc]

theorem initial_eq (u) : mean (D.P x 0) u = (D.initial u).value x.all := by
  simpa [initial, mean, hidden, emit, P, evolve, start] using D.mean_chain x (polyAt ds D.first) u []

theorem HasRow.holds {row} (valid : D.isValid) (h : D.HasRow R row) (t n) :
    R.total x.all (mean (D.P x (t + 1))) row.left n = R.total x.all (mean (D.P x t)) row.right n := by
  have ⟨_, _, h⟩ := h
  have := identity x (R.automaton x.all) h (consistent x valid t).1 (consistent x valid t).2 n
  simp only [Row.goal, Form.value_append, Form.value_map, Series.act_single, Poly.value_scale,
    Ring.intCast_neg_one, Semiring.mul_assoc, ← mul_sum] at this
  rw [← Ring.neg_eq_neg_one_mul, ← Ring.sub_eq_add_neg] at this
  exact AddCommGroup.sub_eq_zero_iff.mp this
end Problem

/-- The sum of c_k s^(d - k) X(k) over k from 0 to d. -/
def tied (c : List Poly) (xs : List K) (s : K) (X : Nat → K) : K :=
  sum (List.range c.length) fun k => (c.getD k (.num 0)).value xs * s ^ (c.length - 1 - k) * X k

/-- The rows commute with the recurrence in n, so it holds at every t. -/
theorem Ties.hold {T : Ties N} {D : Problem N ds} {R} (x : Point K ds) (valid : D.isValid) (h : T.isValid D R)
    (rows : All (D.HasRow R) T.rows) (t) : ∀ f ∈ T.families, ∀ n,
    tied T.c x.all (T.q.value x.all ^ t) (fun k => mean (D.P x t) (R.word f.1 (n + k))) = 0 := by
  simp only [Ties.isValid, List.all_eq_true, Bool.and_eq_true, Bool.or_eq_true, List.any_eq_true, beq_iff_eq] at h
  induction t with intro f hf n
  | zero =>
    have split (k) : R.word f.1 (n + k) = f.1.2 ++ repeated (R.run f.1.1).v k ++ R.word (f.1.1, []) n := by
      simp only [Runs.word, repeated_add, List.append_assoc, List.nil_append]
    simp only [tied, split, Problem.P, evolve, Problem.start, Problem.mean_chain, mul_sum, Semiring.pow_zero,
      Semiring.one_pow, Semiring.mul_one, ← Semiring.mul_assoc]
    refine (sum_swap ..).trans (sum_eq_zero fun i hi => ?_)
    have := x.zero ((h f hf).1.2 i hi)
    simp only [Poly.value_total, Poly.value_mul] at this
    rw [← sum_mul, this, Semiring.zero_mul]
  | succ t ih =>
    have row (n) : mean (D.P x (t + 1)) (R.word f.1 n) = R.total x.all (mean (D.P x t)) f.2 n := by
      rw [← (all_iff.mp rows _ (List.mem_map_of_mem hf)).holds x valid]
      simp [Runs.total, x.same (h f hf).1.1, Semiring.one_pow]
    simp only [tied, row, Runs.total, mul_sum]
    refine (sum_swap ..).trans (sum_eq_zero fun ⟨c, i, u⟩ ht => ?_)
    obtain ⟨⟨fixed, one⟩, root⟩ | ⟨ratio, g, hg, ⟨hv, hw⟩, hu⟩ := (h f hf).2 _ ht
    · have same (n) : R.word (i, u) n = R.word (i, u) 0 := by
        simp only [Runs.word, show (R.run i).v = [] from fixed, repeated_nil]
      have root := congrArg (· * (c.value x.all * (R.run i).ratio.value x.all ^ n * mean (D.P x t) (R.word (i, u) 0)))
        (x.zero root)
      simp only [Poly.value_total, Poly.value_mul, Poly.value_pow, sum_mul, Semiring.zero_mul] at root
      refine (sum_congr fun k _ => ?_).trans root
      rw [same (n + k), x.same one, Poly.value_num, Ring.intCast_one, Semiring.one_pow, Semiring.pow_add]
      rw [Semiring.one_pow, Semiring.mul_one]; ac_rfl
    · generalize (u.length - g.1.2.length) / (R.run i).v.length = shift at hu
      have same (k) : R.word (i, u) (n + k) = R.word g.1 (n + shift + k) := by
        rw [Nat.add_right_comm]; simp only [Runs.word, repeated_add _ shift, List.append_assoc, ← hv, ← hw]
        exact (congrArg (· ++ _) hu).trans (List.append_assoc ..)
      have ih := congrArg (· * (c.value x.all * T.q.value x.all ^ (n + (T.c.length - 1)))) (ih g hg (n + shift))
      simp only [tied, sum_mul, Semiring.zero_mul] at ih
      refine (sum_congr fun k hk => ?_).trans ih
      have : n + (T.c.length - 1) = n + k + (T.c.length - 1 - k) := by
        rw [Nat.add_assoc, Nat.add_sub_cancel' (Nat.le_sub_one_of_lt (List.mem_range.mp hk))]
      rw [same, x.same ratio, this, Semiring.pow_add _ (n + k), Semiring.pow_succ, CommSemiring.mul_pow]
      ac_rfl

def Problem.sequence (D : Problem N ds) (x : Point K ds) : Option (List (Letter N)) → Nat → K
  | none => pulse
  | some u => fun t => mean (D.P x t) u

variable {D : Problem N ds} {R : Runs N} {T : Ties N} {singles : List (Row N)}

theorem Problem.IsComplete.relation (h : D.IsComplete R T singles) (x : Point K ds) (i t) :
    (D.relation R T singles i).value x.all (D.sequence x) t = 0 := by
  cases i <;> refine (sum_flatMap ..).trans (sum_eq_zero fun f hf => ?_) <;>
    replace hf := List.mem_of_getElem? (Option.mem_toList.mp hf)
  case row i n =>
    have row := ((List.mem_append.mp hf).elim (all_iff.mp h.families f) (all_iff.mp h.singles f)).holds x h.valid
    simp only [Runs.total] at row
    cases t <;> simp [sequence, pulse, ← initial_eq, Semiring.pow_succ, Ring.intCast_neg,
      Semiring.mul_assoc, ← Ring.neg_eq_neg_one_mul, Ring.neg_mul, AddCommGroup.neg_add_cancel, ← row, ← sum_add]
  case tie i n =>
    cases one : isZero ds (T.q.sub (.num 1))
    · rfl
    refine (sum_map ..).trans (.trans (sum_congr fun k _ => ?_) (T.hold x h.valid h.ties h.families t f hf n))
    rw [x.same one, Poly.value_num, Ring.intCast_one, Semiring.one_pow, Semiring.one_pow, Semiring.mul_one]
    exact Series.act_single

theorem Problem.IsComplete.recurrence (h : D.IsComplete R T singles) (x : Point K ds)
    (target : List (Expr × List (Letter N))) (r : Recurrence) (reason)
    (check : target.all (_root_.isRight ds ·.1) ∧
      r.follows ds reason (D.relation R T singles) none (target.map fun t => ([t.1.poly ds.length], some t.2))) :
    r.Holds x.values fun t => linear x.values (mean (D.P x t)) target :=
  r.sound x check.2 (h.relation x) rfl (funext fun t => by simp [x.linear_eq check.1, sequence])
