/-! ### One step of an induction on t -/

def Expr.subst (e : Expr) (σ : Nat → Expr) : Expr := e.rec num σ (fun _ => neg) (fun _ n a => pow a n)
  (fun _ _ => add) (fun _ _ => sub) (fun _ _ => mul) fun _ _ inverse a b => div a b inverse

/-- Each variable is replaced by its formula, and in that the later ones are. -/
def replaced (known : List (Nat × Expr)) : Nat → Expr :=
  known.rec .var fun t _ later i => (Nat.beq i t.1).rec (later i) (t.2.subst later)

/-- Once the known variables are replaced, the equation is a combination of the relations. -/
abbrev Combines (ds : List Expr) (left right : Expr) (known : List (Nat × Expr)) (relations : List (Poly × Expr × Expr)) :=
  let side (a b : Expr) := (a.sub b).subst (replaced known)
  isRight ds (side left right) ∧ relations.all (fun e => isRight ds (side e.2.1 e.2.2)) ∧ isZero ds
    (((side left right).poly ds.length).sub (.total relations fun e => e.1.mul ((side e.2.1 e.2.2).poly ds.length)))
