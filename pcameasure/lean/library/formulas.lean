/-! ### Formulas, by induction on t -/

theorem Expr.value_subst {xs : List K} {σ} (h : ∀ i, (σ i).value xs = pick xs i) (e : Expr) :
    (e.subst σ).value xs = e.value xs := by
  induction e <;> simp only [subst, value, *] at * <;> simp only [*]

theorem Combines.holds {left right known relations} (check : Combines ds left right known relations) (x : Point K ds)
    (values : All (fun e => pick x.values e.1 = e.2.value x.values) known)
    (facts : All (fun e => e.2.1.value x.values = e.2.2.value x.values) relations) :
    left.value x.values = right.value x.values := by
  have kept (i) : (replaced known i).value x.values = pick x.values i := by
    replace values := all_iff.mp values
    clear check
    induction known generalizing i with
    | nil => rfl
    | cons t known ih =>
      have ⟨first, rest⟩ := List.forall_mem_cons.mp values
      simp only [replaced]
      cases same : Nat.beq i t.1; exact ih i rest
      rw [Nat.eq_of_beq_eq_true same, first]; exact Expr.value_subst (ih · rest) _
  have side {e : Expr} (h) := (x.written h).trans (e.value_subst kept)
  refine AddCommGroup.sub_eq_zero_iff.mp ((side check.1).symm.trans ?_)
  rw [x.same check.2.2, Poly.value_total]
  refine sum_eq_zero fun e he => ?_
  rw [Poly.value_mul, side (List.all_eq_true.mp check.2.1 e he)]
  exact (congrArg _ (AddCommGroup.sub_eq_zero_iff.mpr (all_iff.mp facts e he))).trans (Semiring.mul_zero _)

theorem by_steps (d : Nat) {S : Nat → Prop} (first : All S (List.range d))
    (later : ∀ t, (∀ k, k < d → S (t + k)) → S (t + d)) (t) : S t := by
  induction t using Nat.strongRecOn with | _ t ih =>
  cases Nat.lt_or_ge t d with
  | inl h => exact all_iff.mp first t (List.mem_range.mpr h)
  | inr h => exact Nat.sub_add_cancel h ▸ later (t - d) fun k hk => ih _ (Nat.add_lt_of_lt_sub' (by rwa [Nat.sub_sub_self h]))

theorem pow_split (x : K) (n t a b : Nat) (h : n = a * t + b) : x ^ n = (x ^ t) ^ a * x ^ b := by
  rw [h, Semiring.pow_add]
  congr 1
  clear h
  induction a with
  | zero => rw [Nat.zero_mul, Semiring.pow_zero, Semiring.pow_zero]
  | succ a ih => rw [Nat.succ_mul, Semiring.pow_add, ih, Semiring.pow_succ]

attribute [local instance] Semiring.natCast

theorem cast_split (t k : Nat) : ((t + k : Nat) : K) = (t : K) + OfNat.ofNat k :=
  (Semiring.natCast_add t k).trans (congrArg _ (Semiring.natCast_eq_ofNat k))
