(** The insert formula: the translations that put one polytope inside another. *)

From Rigorcis Require Import Vectors.

(** A row (a, b) means a.x <= b. *)
Definition satisfies {n} (rows : list (vector n * R)) (x : vector n) : Prop :=
  forall a b, In (a, b) rows -> dot a x <= b.

(** Each row is pulled in by the support of the moving polytope, which has k + 1 vertices. *)
Definition insert {n k} (vertices : Fin.t (S k) -> vector n) (rows : list (vector n * R)) :=
  map (fun '(a, b) => (a, b - largest (fun j => dot a (vertices j)))) rows.

Theorem insert_formula {n k} (vertices : Fin.t (S k) -> vector n) rows t :
  (forall x, in_hull vertices x -> satisfies rows (add x t)) <-> satisfies (insert vertices rows) t.
Proof.
  split.
  - intros fits a c listed. apply in_map_iff in listed as ([a' b] & same & listed).
    injection same as -> <-.
    destruct (largest_attained (fun j => dot a (vertices j))) as [j ->].
    specialize (fits _ (point_in_hull vertices j) a b listed). rewrite dot_add in fits. lra.
  - intros formula x member a b listed. rewrite dot_add.
    assert (dot a t <= b - largest (fun j => dot a (vertices j))).
    { apply formula, in_map_iff. exists (a, b). auto. }
    assert (dot a x <= largest (fun j => dot a (vertices j))).
    { apply (hull_bound vertices); [apply (largest_bounds (fun j => dot a (vertices j))) | exact member]. }
    lra.
Qed.
