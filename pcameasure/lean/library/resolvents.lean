/-! ### A resolvent automaton gives a recurrence -/

namespace Resolvent
variable (G : Resolvent N) (xs : List K)

def solved (n : Nat) : Nat → (Word N → K) → K
  | 0, ν => pulse n * ν []
  | i + 1, ν => (G.next i).value xs (n := n) fun t k =>
    if _ : k < n ∨ k = n ∧ t.2.1 ≤ i then solved k t.2.1 (past ν t.1) else 0
termination_by i => (n, i)
decreasing_by simp only [Prod.lex_def]; omega

theorem solved_succ (n i ν) :
    G.solved xs n (i + 1) ν = (G.next i).value xs (fun t k => G.solved xs k t.2.1 (past ν t.1)) n := by
  rw [solved]
  refine sum_congr fun _ h => ?_
  obtain ⟨t, ht, rfl⟩ := List.mem_map.mp h
  exact Series.act_congr (fun k hk => dif_pos (.inl hk)) ((Bool.or_eq_true_iff.mp (List.mem_filter.mp ht).2).imp id
    fun h => dif_pos (.inr ⟨rfl, of_decide_eq_true h⟩))

theorem linear_solved (n i) : Linear (G.solved xs n i) := by
  induction n using Nat.strongRecOn generalizing i with | _ n earlier =>
  induction i using Nat.strongRecOn with | _ i lower =>
  intro l
  cases i with
  | zero => simp only [solved, mul_sum, CommSemiring.mul_left_comm]
  | succ i =>
    simp only [solved_succ, Form.value, mul_sum]
    refine (sum_congr fun _ h => ?_).trans (sum_swap ..)
    obtain ⟨⟨p, a, j⟩, ht, rfl⟩ := List.mem_map.mp h
    have moved {k} (h : Linear (G.solved xs k j)) : ∀ a, Linear fun ν => G.solved xs k j (past ν a)
      | none => h
      | some a => h.after a
    exact (Series.act_congr (fun k hk => moved (earlier k hk j) a l)
      ((Bool.or_eq_true_iff.mp (List.mem_filter.mp ht).2).imp id
        fun h => moved (lower j (Nat.lt_succ_of_le (of_decide_eq_true h))) a l)).trans Series.act_sum

def through (F : (Word N → K) → K) : List (Letter N) → (Word N → K) → K
  | [], ν => F ν
  | l :: u, ν => sum l.terms fun t => t.1 * through F u (after ν t.2)

def automaton : Automaton xs G.next where
  E s ν n := through (G.solved xs n s.1) s.2 ν
  linear := fun (i, u) n => by
    induction u with
    | nil => exact G.linear_solved xs n i
    | cons l u ih => exact .mix fun t _ => ih.after t.2
  unit ν n := by rw [through, solved]
  letter _ _ _ _ _ := rfl
  state i ν n := (G.solved_succ xs n i ν).trans (by simp only [next, Form.value_map, through])

theorem recurrence {D : Problem N ds} (x : Point K ds) (valid : D.isValid) (target)
    (solves : ∃ claims why, D.proves G.next claims (G.goal ds.length target, why)) (r : Recurrence) (reason)
    (check : target.all (isRight ds ·.1) ∧ r.follows ds reason (G.relation D) ((0, []), 0)
      ((List.range D.H).map fun i => ([polyAt ds D.first i], (G.length, []), i))) :
    r.Holds x.values fun t => linear x.values (mean (D.P x t)) target := by
  have A := G.automaton x.all
  obtain ⟨_, _, solves⟩ := solves
  have word (u ν n) : A.E (0, u) ν n = pulse n * mean ν u := by
    induction u generalizing ν with
    | nil => exact A.unit ..
    | cons l u ih => simp only [A.letter, ih, mean_cons, mul_sum, CommSemiring.mul_left_comm]
  have orbit (n t) : A.E (G.length, []) (D.P x t) n = linear x.values (mean (D.P x (t + n))) target := by
    have solved (n t) := Problem.identity x A solves (D.consistent x valid t).1 (D.consistent x valid t).2 n
    induction n generalizing t with
    | zero => simpa [goal, Problem.view, word, pulse, x.linear_eq check.1] using solved 0 t
    | succ n ih =>
      rw [← Nat.add_assoc, Nat.add_right_comm, ← ih]
      have first : stepFrom (D.w x) D.m [] (D.P x t) = D.P x (t + 1) := rfl
      simpa [goal, Problem.view, word, pulse, Semiring.pow_succ, first] using solved (n + 1) t
  refine r.sound (X := fun t => A.E t.1 (D.hidden x t.2)) x check.2 (fun (s, i) n => ?_) ?_ (funext fun n => ?_)
  · simp only [relation, Form.value_cons, Series.act_single, Poly.value_num, minus_add]
    split
    · simp [A.unit, Problem.hidden, emit, *]
    rw [A.expand s n (absurd · ‹_›), Form.value_bind]
    congr 1
    funext ⟨a, s⟩ n
    cases a with
    | none => simp [past]
    | some a => exact ((A.linear s n).sum (List.range D.H) _ (D.hidden x)).trans (by simp)
  · exact funext fun n => (A.unit ..).trans (Semiring.mul_one _)
  · simpa using ((A.linear _ n).sum (List.range D.H) _ (D.hidden x)).symm.trans (orbit n 0)
end Resolvent
