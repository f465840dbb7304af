/-! ### Polynomials, which the kernel computes with -/

/-- `leaf a b` is a - b. `cons low high` is low + x high, where x is the first variable and `low` is free of it. -/
inductive Poly | nil | leaf (a b : Nat) | cons (low high : Poly)

-- The kernel runs a bare recursor and `Nat.add` many times faster than a match and `+`.
namespace Poly
def value (p : Poly) : List K → K := p.rec (fun _ => 0) (fun a b _ => ((a - b : Int) : K))
  fun _ _ low high xs => low xs.tail + xs.headD 0 * high xs

def shift (a b : Nat) (p : Poly) : Poly :=
  p.rec (leaf a b) (fun c d => leaf (a.add c) (b.add d)) fun _ high low _ => cons low high

def add (p : Poly) : Poly → Poly := p.rec id shift fun low high addLow addHigh q =>
  q.rec (cons low high) (fun c d => cons (low.shift c d) high) fun c d _ _ => cons (addLow c) (addHigh d)

def times (a b : Nat) (p : Poly) : Poly :=
  p.rec nil (fun c d => leaf ((a.mul c).add (b.mul d)) ((a.mul d).add (b.mul c))) fun _ _ => cons

def mul (p : Poly) : Poly → Poly := p.rec (fun _ => nil) times fun low high mulLow mulHigh q =>
  q.rec nil (times · · (cons low high)) fun c _ _ rest => cons (mulLow c) ((mulHigh (cons c nil)).add rest)

def isNil (p : Poly) : Bool := p.rec true Nat.beq fun _ _ low high => low.rec false high

/-- Multiply by a power of d, so that the first variable, which stands for 1/d, is gone. -/
def clear (d p : Poly) : Poly → Poly :=
  p.rec id (fun a b done => (d.mul done).shift a b) fun low _ _ rest done => rest ((d.mul done).add low)

def num (k : Int) : Poly := k.rec (fun a => a.rec nil fun _ _ => leaf a 0) fun b => leaf 0 b.succ
def scale (k : Int) (p : Poly) := (num k).mul p
def sub (p q : Poly) := p.add (q.times 0 1)
def pow (p : Poly) (n : Nat) : Poly := n.rec (leaf 1 0) fun _ => p.mul
def var (i : Nat) : Poly := i.rec (cons nil (leaf 1 0)) fun _ p => cons p nil
def total (l : List α) (f : α → Poly) : Poly := l.rec nil fun a _ => (f a).add
end Poly

/-- A formula as it is written. A quotient comes with a polynomial for the inverse of its denominator. -/
inductive Expr
  | num (k : Nat) | var (i : Nat) | neg (a : Expr) | pow (a : Expr) (n : Nat)
  | add (a b : Expr) | sub (a b : Expr) | mul (a b : Expr) | div (a b : Expr) (inverse : Poly)

def pick (xs : List K) : Nat → K := xs.rec (fun _ => 0) fun x _ later i => i.rec x fun j _ => later j

namespace Expr
def value (xs : List K) : Expr → K
  | num k => OfNat.ofNat k
  | var i => pick xs i
  | neg a => -a.value xs
  | pow a n => a.value xs ^ n
  | add a b => a.value xs + b.value xs
  | sub a b => a.value xs - b.value xs
  | mul a b => a.value xs * b.value xs
  | div a b _ => a.value xs / b.value xs

/-- In a polynomial, the inverses of k denominators come before the variables. -/
def poly (k : Nat) : Expr → Poly
  | num j => .num j
  | var i => .var (k + i)
  | neg a => (a.poly k).scale (-1)
  | pow a n => (a.poly k).pow n
  | add a b => (a.poly k).add (b.poly k)
  | sub a b => (a.poly k).sub (b.poly k)
  | mul a b => (a.poly k).mul (b.poly k)
  | div a _ inverse => (a.poly k).mul inverse

/-- Whether each inverse is right, by some test for zero. -/
def isRight (k : Nat) (isZero : Poly → Bool) : Expr → Bool
  | num _ | var _ => true
  | neg a | pow a _ => a.isRight k isZero
  | add a b | sub a b | mul a b => a.isRight k isZero && b.isRight k isZero
  | div a b inverse => a.isRight k isZero && b.isRight k isZero && isZero (((b.poly k).mul inverse).sub (.num 1))
end Expr

def All (p : α → Prop) : List α → Prop | [] => True | [a] => p a | a :: l => p a ∧ All p l

/-- Values of the variables at which none of the denominators ds vanishes. -/
structure Point (K : Type) [Field K] (ds : List Expr) where
  values : List K
  regular : All (fun d => d.value values ≠ 0) ds

def isZero : List Expr → Poly → Bool
  | [], p => p.isNil
  | d :: ds, p => d.isRight ds.length (fun _ => false) && isZero ds ((d.poly ds.length).clear p (.num 0))

abbrev isRight (ds : List Expr) (e : Expr) := e.isRight ds.length (isZero ds)

variable {ds : List Expr}
