/-! ### The values of forms; a generating function gives a recurrence -/

namespace Series
variable {xs : List K} {p q : Series} {X Y : Nat → K} {n : Nat}
@[simp] theorem act_nil : act xs [] X n = 0 := rfl
@[simp] theorem act_single {a} : act xs [a] X n = a.value xs * X n := by cases n <;> simp [act, delay]
@[simp] theorem act_delayed_zero {a} : act xs [.num 0, a] X 0 = 0 := by simp [act, delay]
@[simp] theorem act_delayed {a} : act xs [.num 0, a] X (n + 1) = a.value xs * X n := by rw [act, delay]; simp
theorem act_add : act xs (add p q) X n = act xs p X n + act xs q X n := by
  induction p generalizing q n with
  | nil => exact (AddCommMonoid.zero_add _).symm
  | cons a p ih => cases q with
    | nil => exact (Semiring.add_zero _).symm
    | cons b q =>
      have : delay (act xs (add p q) X) n = delay (act xs p X) n + delay (act xs q X) n := by
        cases n; exact (Semiring.add_zero _).symm; exact ih
      simp only [add, act, Poly.value_add, this]; grind only
theorem act_scale {a : Poly} : act xs (q.map a.mul) X n = a.value xs * act xs q X n := by
  induction q generalizing n <;> cases n <;>
    simp [act, delay, Semiring.left_distrib, Semiring.mul_assoc, *]
theorem act_mul : act xs (mul p q) X n = act xs p (act xs q X) n := by
  fun_induction mul p q generalizing n <;> cases n <;> simp [act, delay, act_add, act_scale, *]
theorem act_sum {l : List α} {c : α → K} {X : α → Nat → K} :
    act xs p (fun n => sum l fun a => c a * X a n) n = sum l fun a => c a * act xs p (X a) n := by
  induction p generalizing n <;> cases n <;>
    simp [act, delay, Semiring.left_distrib, sum_add, mul_sum, CommSemiring.mul_left_comm, *]
theorem act_pulse : act xs p pulse n = (p.getD n (.num 0)).value xs := by
  induction p generalizing n <;> cases n <;> simp [act, delay, pulse, Semiring.pow_succ, *]
theorem act_zero (h : ∀ a ∈ p, a.value xs = 0) : act xs p X n = 0 := by
  induction p generalizing n with
  | nil => rfl
  | cons a p ih =>
    have ⟨first, rest⟩ := List.forall_mem_cons.mp h
    rw [act, first, Semiring.zero_mul, AddCommMonoid.zero_add]
    cases n; rfl; exact ih rest

theorem act_congr (before : ∀ k < n, X k = Y k) (now : p.isDelayed ∨ X n = Y n) : act xs p X n = act xs p Y n := by
  induction p generalizing n with
  | nil => rfl
  | cons a p ih =>
    have first : a.value xs * X n = a.value xs * Y n := by
      cases now with
      | inl h => simp [a.value_nil xs h]
      | inr h => rw [h]
    cases n with
    | zero => simp only [act, delay, first]
    | succ n => simp only [act, delay, first, ih (fun k h => before k (Nat.lt_succ_of_lt h)) (.inr (before n n.lt_succ_self))]

theorem act_on_zero (before : ∀ k < n, X k = 0) (now : p.isDelayed ∨ X n = 0) : act xs p X n = 0 :=
  (act_congr before now).trans (act_sum (l := ([] : List Unit)) (c := fun _ => 0) (X := fun _ => X))

/-- A factor 1 + z p can be cancelled. -/
theorem cancel (before : ∀ k < n, X k = Y k) (h : act xs (.num 1 :: p) X n = act xs (.num 1 :: p) Y n) :
    X n = Y n := by
  have := act_congr (xs := xs) (p := .num 0 :: p) before (.inl rfl)
  simp only [act, Poly.value_num, Ring.intCast_zero, Ring.intCast_one, Semiring.zero_mul, Semiring.one_mul,
    AddCommMonoid.zero_add] at h this
  exact (AddCommGroup.add_left_inj _).mp (this ▸ h)
end Series

namespace Form
variable {xs : List K} {X : α → Nat → K} {f g : Form α} {n : Nat}
@[simp] theorem value_nil : value xs X [] n = 0 := rfl
@[simp] theorem value_cons {p a} : value xs X ((p, a) :: f) n = p.act xs (X a) n + value xs X f n := rfl
@[simp] theorem value_append : value xs X (f ++ g) n = value xs X f n + value xs X g n := sum_append ..
@[simp] theorem value_map {l : List β} {g : β → Series × α} :
    value xs X (l.map g) n = sum l fun b => (g b).1.act xs (X (g b).2) n := sum_map ..
theorem value_times {p} : value xs X (f.times p) n = p.act xs (value xs X f) n := by
  have := Series.act_sum (xs := xs) (p := p) (l := f) (c := fun _ => 1) (X := fun t => t.1.act xs (X t.2)) (n := n)
  simp only [Semiring.one_mul] at this
  simp only [times, value_map, Series.act_mul, ← this]; rfl
theorem value_bind {f : Form β} {g : β → Form α} :
    value xs X (f.bind g) n = value xs (fun b => value xs X (g b)) f n :=
  (sum_flatMap ..).trans (sum_congr fun _ _ => value_times)

theorem value_cancels [BEq α] [Key α] [LawfulBEq α] (x : Point K ds) (h : f.cancels ds) : value x.all X f n = 0 := by
  have inserted (p a) (f : Form α) : value x.all X (insert p a f) n = value x.all X ((p, a) :: f) n := by
    induction f with
    | nil => rfl
    | cons t f ih =>
      have passed : value x.all X (t :: insert p a f) n = value x.all X ((p, a) :: t :: f) n :=
        (congrArg _ ih).trans (AddCommMonoid.add_left_comm ..)
      obtain ⟨q, b⟩ := t
      simp only [insert]
      cases Nat.beq _ _; exact passed
      cases same : a == b; exact passed
      cases eq_of_beq same
      exact (congrArg (· + _) Series.act_add).trans (Semiring.add_assoc ..)
  have collected (f : Form α) : value x.all X (f.foldr (fun (p, a) => insert p a) []) n = value x.all X f n := by
    induction f with
    | nil => rfl
    | cons t f ih => rw [List.foldr_cons, inserted, value_cons, ih]; rfl
  simp only [cancels, List.all_eq_true] at h
  exact (collected f).symm.trans (sum_eq_zero fun t ht => Series.act_zero fun a ha => x.zero (h t ht a ha))
end Form

theorem Reason.sound [BEq α] [Key α] [LawfulBEq α] {r : Reason β} {source} {goal : Form α} {X : α → Nat → K} {n}
    (x : Point K ds) (h : r.shows ds source goal) (before : ∀ k < n, goal.value x.all X k = 0)
    (used : ∀ t ∈ r.uses, t.1.act x.all ((source t.2).value x.all X) n = 0) : goal.value x.all X n = 0 := by
  have := Form.value_cancels (X := X) (n := n) x h
  rw [Form.value_append, Form.value_bind, Form.value_times, Form.value, sum_eq_zero used, Semiring.add_zero] at this
  exact Series.cancel before (this.trans (Series.act_on_zero (fun _ _ => rfl) (.inr rfl)).symm)

theorem Reason.always [BEq α] [Key α] [LawfulBEq α] {r : Reason β} {source} {goal : Form α} {X : α → Nat → K}
    (x : Point K ds) (h : r.shows ds source goal) (known : ∀ b n, (source b).value x.all X n = 0) (n) :
    goal.value x.all X n = 0 := by
  induction n using Nat.strongRecOn with
  | _ n ih => exact r.sound x h ih fun _ _ => Series.act_on_zero (fun _ _ => known ..) (.inr (known ..))

/-- A sum of coefficient * term, as one writes it. -/
def linear (xs : List K) (X : α → K) (terms : List (Expr × α)) : K :=
  let term : Expr × α → K | (.num 1, a) => X a | (c, a) => c.value xs * X a
  match terms with
  | [] => 0
  | first :: rest => rest.foldl (fun total t => total + term t) (term first)

theorem Point.linear_eq (x : Point K ds) {X : α → K} {terms : List (Expr × α)}
    (h : terms.all (isRight ds ·.1)) :
    linear x.values X terms = sum terms fun t => (t.1.poly ds.length).value x.all * X t.2 := by
  have folded (f : Expr × α → K) (l : List _) (s) : l.foldl (fun s t => s + f t) s = s + sum l f := by
    induction l generalizing s <;> simp [Semiring.add_assoc, *]
  rw [sum_congr fun t ht => by rw [x.written (List.all_eq_true.mp h t ht)]]
  have same (t : Expr × α) :
      (match t with | (.num 1, a) => X a | (c, a) => c.value x.values * X a) = t.1.value x.values * X t.2 := by
    split <;> simp [Expr.value]
  cases terms <;> simp only [linear, folded, same, sum]

namespace Recurrence
def Holds (r : Recurrence) (xs : List K) (Y : Nat → K) :=
  All (fun (e, i) => Y i = e.value xs) r.first.zipIdx ∧
    ∀ t, Y (t + r.first.length) = linear xs (fun j => Y (t + j)) r.terms

theorem sound [BEq α] [Key α] [LawfulBEq α] {r : Recurrence} {reason : Reason β} {source unit} {target : Form α}
    {X : α → Nat → K} {Y} (x : Point K ds) (h : r.follows ds reason source unit target)
    (known : ∀ b n, (source b).value x.all X n = 0) (hX : X unit = pulse) (hY : target.value x.all X = Y) :
    r.Holds x.values Y := by
  simp only [follows, Bool.and_eq_true] at h
  have series (n) : (r.below ds.length).act x.all Y n = ((r.above ds.length).getD n (.num 0)).value x.all := by
    have := reason.always x h.2 known n
    rw [Form.value_cons, Form.value_times, hX, hY, Series.act_scale, Series.act_pulse, Poly.value_num] at this
    exact (minus_add.mp this).symm
  have early (n) (hn : n < r.first.length) : Y n = Series.act x.all (r.first.map (·.poly ds.length)) pulse n := by
    induction n using Nat.strongRecOn with
    | _ n ih =>
      refine Series.cancel (fun k hk => ih k hk (Nat.lt_trans hk hn)) ((series n).trans (.trans ?_ Series.act_mul))
      rw [Series.act_pulse, above, List.getD_eq_getElem?_getD, List.getElem?_take_of_lt hn]; rfl
  refine ⟨all_iff.mpr fun (e, i) he => ?_, fun t => ?_⟩
  · have ⟨hi, he⟩ := List.mem_zipIdx' he
    simp [early i hi, Series.act_pulse, hi, he, x.written (List.all_eq_true.mp h.1.1.1 _ (List.getElem_mem hi))]
  have shifted (d n) (c : Poly) : Series.act x.all (List.replicate d (.num 0) ++ [c]) Y (n + d) = c.value x.all * Y n := by
    induction d with
    | zero => exact Series.act_single
    | succ d ih => simpa [List.replicate_succ, Series.act, delay] using ih
  have later := series (t + r.first.length)
  rw [above, List.getD_eq_getElem?_getD, List.getElem?_take_eq_none (Nat.le_add_left ..), below, Series.act] at later
  rw [x.linear_eq h.1.1.2, ← AddCommGroup.sub_eq_zero_iff, Ring.sub_eq_add_neg]
  simp only [Option.getD_none, Poly.value_num, Ring.intCast_zero, Ring.intCast_one, Semiring.one_mul] at later
  refine .trans (congrArg _ ?_) later
  have small := h.1.2
  generalize r.terms = terms at small
  induction terms with
  | nil => cases t + r.first.length <;> exact AddCommGroup.neg_zero
  | cons c terms ih =>
    simp only [List.all_cons, Bool.and_eq_true, decide_eq_true_eq] at small
    have place : t + r.first.length = t + c.2 + (r.first.length - c.2 - 1) + 1 := by
      rw [Nat.add_assoc _ _ 1, Nat.sub_add_cancel (Nat.sub_pos_of_lt small.1), Nat.add_assoc,
        Nat.add_sub_cancel' (Nat.le_of_lt small.1)]
    have ih := ih small.2
    simp only [place, delay, List.foldr_cons, Series.act_add, shifted, sum, Poly.value_scale,
      Ring.intCast_neg_one] at ih ⊢
    rw [← ih, AddCommGroup.neg_add, Semiring.mul_assoc, ← Ring.neg_eq_neg_one_mul]
end Recurrence
