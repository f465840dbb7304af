/-! ### Sums, and what a step keeps -/

instance : Std.Associative (α := K) (· * ·) := ⟨Semiring.mul_assoc⟩
instance : Std.Commutative (α := K) (· * ·) := ⟨CommSemiring.mul_comm⟩
attribute [simp] sum Semiring.add_zero AddCommMonoid.zero_add Semiring.mul_one Semiring.one_mul
  Semiring.zero_mul Semiring.mul_zero Semiring.pow_zero Ring.intCast_zero Ring.intCast_one

@[simp] theorem minus_add {a b : K} : ((-1 : Int) : K) * a + b = 0 ↔ a = b := by
  rw [Ring.intCast_neg_one]; grind only

theorem sum_congr {l : List α} {f g : α → K} (h : ∀ a ∈ l, f a = g a) : sum l f = sum l g := by
  induction l <;> simp_all
@[simp] theorem sum_zero (l : List α) : sum l (fun _ => (0 : K)) = 0 := by induction l <;> simp_all
theorem sum_eq_zero {l : List α} {f : α → K} (h : ∀ a ∈ l, f a = 0) : sum l f = 0 :=
  (sum_congr h).trans (sum_zero l)
@[simp] theorem sum_append (l k : List α) (f : α → K) : sum (l ++ k) f = sum l f + sum k f := by
  induction l <;> simp_all [Semiring.add_assoc]
@[simp] theorem sum_map (l : List α) (g : α → β) (f : β → K) : sum (l.map g) f = sum l fun a => f (g a) := by
  induction l <;> simp_all
@[simp] theorem sum_flatMap (l : List α) (g : α → List β) (f : β → K) :
    sum (l.flatMap g) f = sum l fun a => sum (g a) f := by induction l <;> simp_all
theorem sum_add (l : List α) (f g : α → K) : sum l (fun a => f a + g a) = sum l f + sum l g := by
  induction l <;> simp only [sum] <;> grind only
theorem mul_sum (l : List α) (c : K) (f : α → K) : c * sum l f = sum l fun a => c * f a := by
  induction l <;> simp_all [Semiring.left_distrib]
theorem sum_mul (l : List α) (c : K) (f : α → K) : sum l f * c = sum l fun a => f a * c := by
  induction l <;> simp_all [Semiring.right_distrib]
theorem sum_swap (l : List α) (k : List β) (f : α → β → K) :
    sum l (fun a => sum k (f a)) = sum k fun b => sum l (f · b) := by induction l <;> simp_all [sum_add]

theorem mem_words {b : Word N} {n : Nat} : b ∈ words N n ↔ b.length = n := by
  induction n generalizing b <;> cases b <;> simp_all [words, symbols]

theorem sum_words (k n) (f : Word N → K) :
    sum (words N (n + k)) f = sum (words N k) fun u => sum (words N n) fun b => f (u ++ b) := by
  induction k generalizing f with
  | zero => exact (Semiring.add_zero _).symm
  | succ k ih => simp only [words, Nat.add_eq, sum_flatMap, sum_map, ih, List.cons_append]

theorem Right.after {ν : Word N → K} (h : Right ν) (x) : Right (after ν x) := fun b => h (x :: b)

theorem sum_mix {l : List α} {k : List β} {c g : α → K} {f : α → β → K} (h : ∀ i ∈ l, sum k (f i) = g i) :
    sum k (fun b => sum l fun i => c i * f i b) = sum l fun i => c i * g i :=
  (sum_swap ..).trans (sum_congr fun i hi => by rw [← mul_sum, h i hi])

/-- The step, once the first sites of the block are known to be `seen`. -/
def stepFrom (w : Word N → Nat → K) (m : Nat) (seen : Word N) (ν : Word N → K) (a : Word N) : K :=
  sum (words N (a.length + (m - seen.length))) fun b => weight w m a (seen ++ b) * ν b

section
variable {w : Word N → Nat → K} {m : Nat} {seen : Word N} {ν : Word N → K}

theorem stepFrom_short (h : seen.length < m) (a) :
    stepFrom w m seen ν a = sum (symbols N) fun x => stepFrom w m (seen ++ [x]) (after ν x) a := by
  have : a.length + (m - seen.length) = a.length + (m - (seen.length + 1)) + 1 :=
    congrArg _ (Nat.sub_add_cancel (Nat.sub_pos_of_lt h)).symm
  simp [stepFrom, this, words, after]

theorem stepFrom_nil (h : seen.length = m) : stepFrom w m seen ν [] = ν [] := by
  simp [stepFrom, h, words, weight]

theorem stepFrom_cons (h : seen.length = m) (y a) : stepFrom w m seen ν (y :: a) =
    sum (symbols N) fun x => w (seen ++ [x]) y * stepFrom w m (seen ++ [x]).tail (after ν x) a := by
  have first (x b) : (seen ++ x :: b).take (m + 1) = seen ++ [x] := by simp [← h, List.take_length_add_append]
  have rest (x b) : (seen ++ x :: b).tail = (seen ++ [x]).tail ++ b := by cases seen <;> simp
  simp only [stepFrom, List.length_cons, List.length_tail, List.length_append, List.length_nil, h, Nat.sub_self,
    Nat.add_sub_cancel, Nat.add_zero, words, sum_flatMap, sum_map, weight, first, mul_sum, after]
  exact sum_congr fun x _ => sum_congr fun b _ => by rw [rest, Semiring.mul_assoc]

theorem Right.stepFrom (hw : Stochastic w m) (h : seen.length = m) (hν : Right ν) :
    Right (stepFrom w m seen ν) := fun a => by
  induction a generalizing seen ν with
  | nil =>
    simp only [List.nil_append, stepFrom_cons h, stepFrom_nil h]
    rw [sum_swap, ← hν []]
    exact sum_congr fun x _ => by
      rw [← sum_mul, hw _ (by simp [h]), stepFrom_nil (by simp [h]), Semiring.one_mul]; rfl
  | cons y a ih =>
    simp only [List.cons_append, stepFrom_cons h]
    exact sum_mix fun x _ => ih (by simp [h]) (hν.after x)

theorem step_split (a) :
    step w m ν a = sum (words N m) fun seen => stepFrom w m seen (fun b => ν (seen ++ b)) a := by
  rw [step, sum_words]
  exact sum_congr fun u hu => by simp [stepFrom, mem_words.mp hu]

theorem Right.step (hw : Stochastic w m) (hν : Right ν) : Right (step w m ν) := fun a => by
  simp only [step_split]
  rw [sum_swap]
  exact sum_congr fun u hu => Right.stepFrom hw (mem_words.mp hu) (fun b => by simpa using hν (u ++ b)) a

theorem Left.step (hw : Stochastic w m) (hν : Left ν) : Left (step w m ν) := fun a => by
  simp only [_root_.step, List.length_cons, Nat.add_right_comm _ 1, weight]
  rw [sum_swap, words, sum_flatMap]
  simp only [sum_map]
  rw [sum_swap]
  refine sum_congr fun b hb => ?_
  rw [← hν b, mul_sum]
  refine sum_congr fun x _ => ?_
  rw [← sum_mul, ← sum_mul, hw _ (by simp [mem_words.mp hb]), Semiring.one_mul]; rfl

theorem evolve_consistent (hw : Stochastic w m) (right : Right ν) (left : Left ν) :
    ∀ t, Right (evolve w m ν t) ∧ Left (evolve w m ν t)
  | 0 => ⟨right, left⟩
  | t + 1 => (evolve_consistent hw right left t).imp (.step hw) (.step hw)
end
