/-! ### The sequences of observables that an automaton gives; `Problem.proves` is a proof -/

def mean (ν : Word N → K) : List (Letter N) → K
  | [] => ν []
  | .is a :: u => mean (after ν a) u
  | .any :: u => sum (symbols N) fun a => mean (after ν a) u
  | .sign :: u => sum (symbols N) fun a => (-1) ^ a.val * mean (after ν a) u

theorem mean_cons (ν : Word N → K) (l u) : mean ν (l :: u) = sum l.terms fun t => t.1 * mean (after ν t.2) u := by
  cases l <;> simp [mean, Letter.terms, Ring.intCast_pow, Ring.intCast_neg]

theorem Linear.sum {F : (Word N → K) → K} (h : Linear F) (l : List α) (c : α → K) (ν : α → Word N → K) :
    F (fun b => sum l fun a => c a * ν a b) = sum l fun a => c a * F (ν a) := by
  simpa using h (l.map fun a => (c a, ν a))

theorem Linear.mix {l : List α} {c : α → K} {F : α → (Word N → K) → K} (h : ∀ a ∈ l, Linear (F a)) :
    Linear fun ν => _root_.sum l fun a => c a * F a ν := fun k => by
  simp only [mul_sum]
  refine (sum_congr fun a ha => ?_).trans (sum_swap ..)
  simp only [h a ha k, mul_sum, CommSemiring.mul_left_comm]

theorem Linear.after {F : (Word N → K) → K} (h : Linear F) (a) : Linear fun ν => F (after ν a) :=
  fun l => h.sum l (·.1) (_root_.after ·.2 a)

theorem linear_mean : ∀ u : List (Letter N), Linear (K := K) (mean · u)
  | [] => fun _ => rfl
  | l :: u => by simp only [mean_cons]; exact .mix fun t _ => (linear_mean u).after t.2

variable {moves : Nat → Form (Option (Fin N) × Node N)}

theorem Automaton.expand {xs : List K} (A : Automaton xs moves) {ν} (s n) (h : s = (0, []) → Right ν) :
    A.E s ν n = (movesOf moves s).value xs (fun t => A.E t.2 (past ν t.1)) n := by
  unfold movesOf
  split
  · simp [A.unit, ← mul_sum, past, after, ← h rfl []]
  · exact A.state ..
  · simp [A.letter, past]

def Problem.view (D : Problem N ds) (x : Point K ds) (ν : Word N → K) : Option (Word N) → Word N → K
  | none => ν
  | some seen => stepFrom (D.w x) D.m seen ν

theorem Problem.expand (D : Problem N ds) (x : Point K ds) (A : Automaton x.all moves) {ν} (h : Right ν) (s n) :
    A.E s.1 (D.view x ν s.2) n =
      (D.movesOf moves s).value x.all (fun t => A.E t.2.1 (D.view x (past ν t.1) t.2.2)) n := by
  obtain ⟨s, _ | seen⟩ := s <;> simp only [movesOf, view]
  · exact (A.expand s n fun _ => h).trans (by rw [Form.value_map]; rfl)
  by_cases short : seen.length < D.m
  · rw [if_pos short, Form.value_map, funext (stepFrom_short short)]
    simpa only [Semiring.one_mul, Series.act_single, Poly.value_num, Ring.intCast_one, past] using
      (A.linear s n).sum (symbols N) (fun _ => 1) fun a => stepFrom (D.w x) D.m (seen ++ [a]) (after ν a)
  have single (X : Option (Fin N) × State N → Nat → K) (t n) : X t n = Form.value x.all X [([.num 1], t)] n := by simp
  by_cases full : seen.length ≠ D.m
  · rw [if_neg short, if_pos full, ← single]; rfl
  rw [if_neg short, if_neg full]
  replace full := Decidable.not_not.mp full
  by_cases unit : s = (0, [])
  · rw [if_pos unit, ← single, unit, A.unit, A.unit, stepFrom_nil full]; rfl
  rw [if_neg unit, A.expand s n (absurd · unit), Form.value_bind]
  congr 1
  funext ⟨a, s⟩ n
  cases a with
  | none => rw [← single]; rfl
  | some b =>
    rw [past, show after (stepFrom (D.w x) D.m seen ν) b = _ from funext (stepFrom_cons full b)]
    simp [(A.linear s n).sum, past, w]

theorem Problem.identity {D : Problem N ds} (x : Point K ds) (A : Automaton x.all moves) {claims goal}
    (h : D.proves moves claims goal) {μ} (right : Right μ) (left : Left μ) (n) :
    goal.1.value x.all (fun s => A.E s.1 (D.view x μ s.2)) n = 0 := by
  simp only [proves, Bool.and_eq_true, List.all_eq_true, List.forall_mem_cons] at h
  let X (ν) (t : Option (Fin N) × State N) := A.E t.2.1 (D.view x (past ν t.1) t.2.2)
  have lifted (ν a) (f : Form (State N)) :
      Form.value x.all (X ν) (f.map fun (p, s) => (p, a, s)) = f.value x.all fun s => X (past ν a) (none, s) :=
    funext fun _ => sum_map ..
  have moved {ν} (hν : Right ν) (s n) : (D.source moves claims (.moves s)).value x.all (X ν) n = 0 := by
    simp only [source, Form.value_cons, Series.act_single, Poly.value_num, Ring.intCast_neg_one]
    rw [← D.expand x A hν, ← Ring.neg_eq_neg_one_mul]; exact AddCommGroup.neg_add_cancel _
  have claimed (n j ν) (hν : Right ν) :
      (claims.getD j ([], ⟨[], []⟩)).1.value x.all (fun s => X ν (none, s)) n = 0 := by
    induction n using Nat.strongRecOn generalizing j ν with | _ n earlier =>
    induction j using Nat.strongRecOn generalizing ν with | _ j former =>
    by_cases hj : j < claims.length
    case neg => simp [hj]
    have before (k hk) := earlier k hk j ν hν
    rw [← List.getElem_eq_getD (h := hj)] at before ⊢
    refine (congrFun (lifted ν none _) n).symm.trans
      (Reason.sound x (h.1.2 _ (List.getElem_mem hj)) (by rw [lifted]; exact before) fun (p, source) ht => ?_)
    have allowed := h.2 (claims[j], j) (by simp [List.mem_zipIdx_iff_getElem?]) _ ht
    cases source with
    | moves s => exact Series.act_on_zero (fun _ _ => moved hν ..) (.inr (moved hν ..))
    | shift s => cases allowed
    | claim a i =>
      simp only [Bool.or_eq_true, decide_eq_true_eq] at allowed
      rw [source, lifted]
      exact Series.act_on_zero (fun k hk => earlier k hk i _ (hν.after a))
        (allowed.symm.imp id fun hi => former i hi _ (hν.after a))
  refine (congrFun (lifted μ none _) n).symm.trans (Reason.always x h.1.1 (fun source n => ?_) n)
  cases source with
  | moves s => exact moved right ..
  | claim a j => rw [Problem.source, lifted]; exact claimed n j _ (right.after a)
  | shift s =>
    have linear : Linear fun ν => A.E s.1 (D.view x ν s.2) n := by
      obtain ⟨s, _ | seen⟩ := s
      · exact A.linear s n
      exact fun l => (congrArg (A.E s · n) (funext fun a => Linear.mix (F := fun b ν => ν b) (fun _ _ _ => rfl) l)).trans
        ((A.linear s n).sum l (·.1) (stepFrom (D.w x) D.m seen ·.2))
    have := linear.sum (symbols N) (fun _ => 1) (after μ)
    simp only [Semiring.one_mul, after, left _] at this
    simp [Problem.source, X, past, ← this, Ring.intCast_neg, Ring.neg_mul, AddCommGroup.neg_add_cancel]
