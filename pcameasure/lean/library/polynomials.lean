/-! ### The values of polynomials and formulas -/

namespace Poly
variable (p q : Poly) (k : Int) (a b : Nat) (xs : List K)
theorem value_cons : (cons p q).value xs = p.value xs.tail + xs.headD 0 * q.value xs := rfl
theorem value_leaf : (leaf a b).value xs = ((a - b : Int) : K) := rfl
@[simp] theorem value_zero : nil.value xs = 0 := rfl
@[simp] theorem value_num : (num k).value xs = k := by
  obtain (_ | _) | _ := k
  exact Ring.intCast_zero.symm; rfl; rfl
theorem value_shift : (p.shift a b).value xs = ((a - b : Int) : K) + p.value xs := by
  induction p generalizing xs with
  | nil => exact (Semiring.add_zero _).symm
  | leaf c d => exact (congrArg Int.cast (by simp only [Nat.add_eq]; omega)).trans (Ring.intCast_add ..)
  | cons low high ih => exact (congrArg (· + _) (ih _)).trans (Semiring.add_assoc ..)
@[simp] theorem value_add : (p.add q).value xs = p.value xs + q.value xs := by
  induction p generalizing q xs with
  | nil => exact (AddCommMonoid.zero_add _).symm
  | leaf a b => exact value_shift ..
  | cons low high hl hh => cases q with
    | nil => exact (Semiring.add_zero _).symm
    | leaf c d => exact (value_shift (cons low high) c d xs).trans (Semiring.add_comm ..)
    | cons c d => show (cons (low.add c) (high.add d)).value xs = _; simp only [value_cons, hl, hh]; grind only
theorem value_times : (p.times a b).value xs = ((a - b : Int) : K) * p.value xs := by
  induction p generalizing xs with
  | nil => exact (Semiring.mul_zero _).symm
  | leaf c d =>
    refine (congrArg Int.cast ?_).trans (Ring.intCast_mul ..)
    simp only [Nat.add_eq, Nat.mul_eq, Int.natCast_add, Int.natCast_mul, Int.sub_mul, Int.mul_sub]; omega
  | cons low high hl hh =>
    show (cons (low.times a b) (high.times a b)).value xs = _
    rw [value_cons, value_cons, hl, hh, Semiring.left_distrib, CommSemiring.mul_left_comm]
@[simp] theorem value_mul : (p.mul q).value xs = p.value xs * q.value xs := by
  induction p generalizing q xs with
  | nil => exact (Semiring.zero_mul _).symm
  | leaf a b => exact value_times ..
  | cons low high hl hh => induction q with
    | nil => exact (Semiring.mul_zero _).symm
    | leaf c d => exact (value_times (cons low high) c d xs).trans (CommSemiring.mul_comm ..)
    | cons c d _ ih =>
      show (cons (low.mul c) ((high.mul (cons c nil)).add ((cons low high).mul d))).value xs = _
      simp only [value_cons, value_add, value_zero, hl, hh, ih]; grind only
@[simp] theorem value_scale : (p.scale k).value xs = k * p.value xs := by rw [scale, value_mul, value_num]
@[simp] theorem value_sub : (p.sub q).value xs = p.value xs - q.value xs := by
  rw [sub, value_add, value_times, Ring.sub_eq_add_neg (p.value xs), Ring.neg_eq_neg_one_mul, ← Ring.intCast_neg_one]; rfl
@[simp] theorem value_pow : ∀ n, (p.pow n).value xs = p.value xs ^ n
  | 0 => Ring.intCast_one.trans (Semiring.pow_zero _).symm
  | n + 1 => by rw [Semiring.pow_succ, CommSemiring.mul_comm, ← value_pow n]; exact value_mul ..
@[simp] theorem value_var (i) : (var i).value xs = xs.getD i 0 := by
  induction i generalizing xs with
  | zero => show 0 + xs.headD 0 * ((1 : Int) : K) = _; cases xs <;> simp
  | succ i ih => show (var i).value xs.tail + _ * 0 = _; cases xs <;> simp [ih]
@[simp] theorem value_total (l : List α) (f) : (total l f).value xs = sum l fun a => (f a).value xs := by
  induction l with
  | nil => rfl
  | cons a l ih => exact (value_add ..).trans (congrArg _ ih)
theorem value_nil (h : p.isNil) : p.value xs = 0 := by
  induction p generalizing xs with
  | nil => rfl
  | leaf a b => rw [value_leaf, Nat.eq_of_beq_eq_true h, Int.sub_self, Ring.intCast_zero]
  | cons low high hl hh =>
    have : low.isNil ∧ high.isNil := by
      change Bool.rec (motive := fun _ => Bool) false high.isNil low.isNil = true at h
      revert h; cases low.isNil; nofun; exact (⟨rfl, ·⟩)
    rw [value_cons, hl _ this.1, hh _ this.2, Semiring.mul_zero, Semiring.add_zero]
theorem value_clear {d : Poly} {x : K} (inverse : d.value xs * x = 1) (h : (clear d p q).value xs = 0) :
    d.value xs * q.value xs + p.value (x :: xs) = 0 := by
  induction p generalizing q with
  | nil => rw [show q.value xs = 0 from h, Semiring.mul_zero]; exact Semiring.add_zero _
  | leaf a b => rw [← h, ← value_mul, Semiring.add_comm]; exact (value_shift (d.mul q) a b xs).symm
  | cons low high _ ih =>
    have := ih ((d.mul q).add low) h
    simp only [value_add, value_mul, value_cons, List.tail_cons, List.headD_cons] at this ⊢
    grind only
end Poly

@[simp] theorem pick_eq : ∀ (xs : List K) (i), pick xs i = xs.getD i 0
  | [], _ | _ :: _, 0 => rfl
  | _ :: xs, i + 1 => pick_eq xs i

namespace Expr
theorem value_poly {xs inverses : List K} {isZero : Poly → Bool} {e : Expr}
    (sound : ∀ p, isZero p → p.value (inverses ++ xs) = 0) (h : e.isRight inverses.length isZero) :
    (e.poly inverses.length).value (inverses ++ xs) = e.value xs := by
  induction e with simp only [isRight, Bool.and_eq_true] at h
  | num k => exact (Poly.value_num ..).trans (Ring.intCast_ofNat k)
  | var i => simp [poly, value, List.getElem?_append_right]
  | neg a ih => simp [poly, value, ih h, Ring.intCast_neg, Ring.neg_mul]
  | div a b inverse ha hb =>
    have := sound _ h.2
    simp [poly, value, ha h.1.1, hb h.1.2, AddCommGroup.sub_eq_zero_iff, Field.div_eq_mul_inv] at this ⊢
    rw [Field.eq_inv_of_mul_eq_one (a := inverse.value _) (b := b.value xs) ((CommSemiring.mul_comm ..).trans this)]
  | _ => simp [poly, value, *]
end Expr

theorem all_iff {p : α → Prop} {l} : All p l ↔ ∀ a ∈ l, p a := by fun_induction All p l <;> simp_all

variable {ds : List Expr}

def Point.all (x : Point K ds) : List K := ds.map (fun d => (d.value x.values)⁻¹) ++ x.values

theorem Point.zero (x : Point K ds) {p} (h : isZero ds p) : p.value x.all = 0 := by
  induction ds generalizing p with
  | nil => exact p.value_nil _ h
  | cons d ds ih =>
    simp only [isZero, Bool.and_eq_true] at h
    have ⟨first, rest⟩ := List.forall_mem_cons.mp (all_iff.mp x.regular)
    let y : Point K ds := ⟨x.values, all_iff.mpr rest⟩
    have : (d.poly ds.length).value y.all = d.value x.values := by
      simpa [Point.all] using d.value_poly (xs := x.values) (inverses := ds.map fun d => (d.value x.values)⁻¹)
        (isZero := fun _ => false) (by simp) (by simpa using h.1)
    simpa [Point.all, y] using p.value_clear _ y.all (x := (d.value x.values)⁻¹) (by rw [this, Field.mul_inv_cancel first]) (ih y h.2)

theorem Point.same (x : Point K ds) {p q : Poly} (h : isZero ds (p.sub q)) : p.value x.all = q.value x.all := by
  simpa [AddCommGroup.sub_eq_zero_iff] using x.zero h

theorem Point.written (x : Point K ds) {e} (h : isRight ds e) :
    (e.poly ds.length).value x.all = e.value x.values := by
  simpa [Point.all] using e.value_poly (xs := x.values) (inverses := ds.map fun d => (d.value x.values)⁻¹)
    (fun _ => x.zero) (by simpa using h)

theorem number_ne_zero [IsCharP K 0] (k : Nat) : (OfNat.ofNat (k + 1) : K) ≠ 0 := by
  simp [IsCharP.ofNat_eq_zero_iff]
