(** A separating direction proves a zonotope clear of a box. *)

From Rigorcis Require Import Vectors.

Record zonotope (n k : nat) := { centre : vector n; generators : Fin.t k -> vector n }.
Arguments centre {n k}.
Arguments generators {n k}.

(** The generators may be dependent or zero, so a zonotope may be flat. *)
Definition in_zonotope {n k} (z : zonotope n k) (x : vector n) : Prop :=
  exists t, (forall j, -1 <= t j <= 1) /\ forall i, x i = add (centre z) (combination t (generators z)) i.

(** The two numbers that a checker compares. *)
Definition reach {n k} (d : vector n) (z : zonotope n k) : R :=
  dot d (centre z) + sum (fun j => Rabs (dot d (generators z j))).

Definition nearest {n} (d : vector n) (b : box n) : R :=
  sum (fun i => Rmin (d i * lo b i) (d i * hi b i)).

Lemma zonotope_below {n k} d (z : zonotope n k) x : in_zonotope z x -> dot d x <= reach d z.
Proof.
  intros (t & unit & point). rewrite (dot_ext _ _ _ point), dot_add, dot_combination.
  apply Rplus_le_compat_l, sum_le. intro j. specialize (unit j).
  unfold Rabs. destruct Rcase_abs; nra.
Qed.

Lemma product_above c low high x : low <= x <= high -> Rmin (c * low) (c * high) <= c * x.
Proof. intros. unfold Rmin. destruct Rle_dec, (Rle_dec 0 c); nra. Qed.

Lemma box_above {n} d (b : box n) x : in_box b x -> nearest d b <= dot d x.
Proof. intros holds. apply sum_le. intro i. apply product_above, holds. Qed.

Lemma interior_above {n} d (b : box n) x j : d j <> 0 -> in_interior b x -> nearest d b < dot d x.
Proof.
  intros nonzero holds. apply (sum_lt _ _ j).
  - intro i. apply product_above. specialize (holds i). lra.
  - specialize (holds j). unfold Rmin. destruct Rle_dec, (Rdichotomy _ _ nonzero); nra.
Qed.

Theorem separated_from_box {n k} d (z : zonotope n k) b x :
  reach d z < nearest d b -> in_zonotope z x -> ~ in_box b x.
Proof. intros gap image holds. apply (zonotope_below d) in image. apply (box_above d) in holds. lra. Qed.

(** If touching is allowed, the direction must not be zero, and only the interior is avoided. *)
Theorem separated_from_interior {n k} d (z : zonotope n k) b x j :
  d j <> 0 -> reach d z <= nearest d b -> in_zonotope z x -> ~ in_interior b x.
Proof.
  intros nonzero gap image holds.
  apply (zonotope_below d) in image. apply (interior_above d b x j nonzero) in holds. lra.
Qed.

(** The image under a polytope of inputs lies in the hull of one zonotope for each vertex.
    One direction must serve them all. *)
Definition in_hull_of {n k v} (zs : Fin.t v -> zonotope n k) (x : vector n) : Prop :=
  exists points, (forall j, in_zonotope (zs j) (points j)) /\ in_hull points x.

Lemma hull_below {n k v} d (zs : Fin.t (S v) -> zonotope n k) x :
  in_hull_of zs x -> exists j, dot d x <= reach d (zs j).
Proof.
  intros (points & images & mix).
  destruct (largest_attained (fun j => reach d (zs j))) as [top attained].
  exists top. rewrite <- attained. apply (hull_bound points); [|exact mix].
  intro j. eapply Rle_trans; [apply (zonotope_below d (zs j)), images|].
  apply (largest_bounds (fun j => reach d (zs j))).
Qed.

Theorem hull_separated_from_box {n k v} d (zs : Fin.t (S v) -> zonotope n k) b x :
  (forall j, reach d (zs j) < nearest d b) -> in_hull_of zs x -> ~ in_box b x.
Proof.
  intros gap image holds. destruct (hull_below d zs x image) as [j below].
  specialize (gap j). apply (box_above d) in holds. lra.
Qed.

Theorem hull_separated_from_interior {n k v} d (zs : Fin.t (S v) -> zonotope n k) b x i :
  d i <> 0 -> (forall j, reach d (zs j) <= nearest d b) -> in_hull_of zs x -> ~ in_interior b x.
Proof.
  intros nonzero gap image holds. destruct (hull_below d zs x image) as [j below].
  specialize (gap j). apply (interior_above d b x i nonzero) in holds. lra.
Qed.
