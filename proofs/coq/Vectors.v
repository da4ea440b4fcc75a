(** Vectors, boxes and convex hulls over the real numbers, in any dimension. *)

From Coq Require Export Reals Lra List.
From Coq Require Fin.
Open Scope R_scope.

(** [Fin.t n] has exactly n elements, so a [vector n] is a point of R^n. *)
Definition vector (n : nat) := Fin.t n -> R.

Fixpoint sum {n : nat} : vector n -> R :=
  match n with
  | O => fun _ => 0
  | S _ => fun v => v Fin.F1 + sum (fun i => v (Fin.FS i))
  end.

Fixpoint largest {n : nat} : vector (S n) -> R :=
  match n with
  | O => fun v => v Fin.F1
  | S _ => fun v => Rmax (v Fin.F1) (largest (fun i => v (Fin.FS i)))
  end.

Definition add {n} (x y : vector n) : vector n := fun i => x i + y i.
Definition dot {n} (x y : vector n) : R := sum (fun i => x i * y i).

(** The linear combination of k vectors with the given weights. *)
Definition combination {n k} (weights : vector k) (points : Fin.t k -> vector n) : vector n :=
  fun i => sum (fun j => weights j * points j i).

Definition in_hull {n k} (points : Fin.t k -> vector n) (x : vector n) : Prop :=
  exists weights, (forall j, 0 <= weights j) /\ sum weights = 1 /\
                  forall i, x i = combination weights points i.

(** Boxes are closed, and may be flat. *)
Record box (n : nat) := { lo : vector n; hi : vector n }.
Arguments lo {n}.
Arguments hi {n}.

Definition in_box {n} (b : box n) (x : vector n) : Prop := forall i, lo b i <= x i <= hi b i.
Definition in_interior {n} (b : box n) (x : vector n) : Prop := forall i, lo b i < x i < hi b i.

(** * Sums *)

Lemma sum_le {n} (x y : vector n) : (forall i, x i <= y i) -> sum x <= sum y.
Proof.
  induction n as [|n IH]; intros below; simpl; [lra|].
  apply Rplus_le_compat; [apply below | apply IH; intro; apply below].
Qed.

Lemma sum_lt {n} (x y : vector n) j : (forall i, x i <= y i) -> x j < y j -> sum x < sum y.
Proof.
  induction j as [n|n j IH]; intros below strict; simpl.
  - apply Rplus_lt_le_compat; [exact strict | apply sum_le; intro; apply below].
  - apply Rplus_le_lt_compat; [apply below | apply IH; [intro; apply below | exact strict]].
Qed.

Lemma sum_ext {n} (x y : vector n) : (forall i, x i = y i) -> sum x = sum y.
Proof. intros same. apply Rle_antisym; apply sum_le; intro i; rewrite same; lra. Qed.

Lemma sum_add {n} (x y : vector n) : sum (fun i => x i + y i) = sum x + sum y.
Proof. induction n as [|n IH]; simpl; [|rewrite IH]; lra. Qed.

Lemma sum_scale {n} c (x : vector n) : sum (fun i => c * x i) = c * sum x.
Proof. induction n as [|n IH]; simpl; [|rewrite IH]; lra. Qed.

Lemma sum_zero {n} : sum (fun _ : Fin.t n => 0) = 0.
Proof. induction n as [|n IH]; simpl; [|rewrite IH]; lra. Qed.

Lemma largest_bounds {n} (v : vector (S n)) j : v j <= largest v.
Proof.
  induction n as [|n IH]; apply (Fin.caseS' j); simpl.
  - lra.
  - intro none. inversion none.
  - apply Rmax_l.
  - intro i. eapply Rle_trans; [apply (IH (fun i => v (Fin.FS i))) | apply Rmax_r].
Qed.

Lemma largest_attained {n} (v : vector (S n)) : exists j, largest v = v j.
Proof.
  induction n as [|n IH]; simpl; [now exists Fin.F1|].
  destruct (IH (fun i => v (Fin.FS i))) as [j ->]. apply Rmax_case; eauto.
Qed.

(** * The dot product is linear *)

Lemma dot_ext {n} (d x y : vector n) : (forall i, x i = y i) -> dot d x = dot d y.
Proof. intros same. apply sum_ext. intro i. now rewrite same. Qed.

Lemma dot_add {n} (d x y : vector n) : dot d (add x y) = dot d x + dot d y.
Proof. unfold dot, add. rewrite <- sum_add. apply sum_ext. intro. ring. Qed.

Lemma dot_combination {n k} (d : vector n) (weights : vector k) points :
  dot d (combination weights points) = sum (fun j => weights j * dot d (points j)).
Proof.
  unfold dot, combination. induction k as [|k IH]; simpl.
  - rewrite <- (@sum_zero n) at 1. apply sum_ext. intro. ring.
  - rewrite <- IH, <- sum_scale, <- sum_add. apply sum_ext. intro. ring.
Qed.

(** * Hulls and boxes *)

Lemma point_in_hull {n k} (points : Fin.t k -> vector n) j : in_hull points (points j).
Proof.
  unfold in_hull, combination. induction j as [k|k j IH].
  - exists (fun j => Fin.caseS' j (fun _ => R) 1 (fun _ => 0)). simpl. repeat split.
    + intro j. apply (Fin.caseS' j); simpl; intros; lra.
    + rewrite sum_zero. lra.
    + intro i. rewrite sum_scale. lra.
  - destruct (IH (fun j => points (Fin.FS j))) as (weights & positive & total & mix).
    exists (fun j => Fin.caseS' j (fun _ => R) 0 weights). simpl. repeat split.
    + intro l. apply (Fin.caseS' l); simpl; [lra | exact positive].
    + rewrite Rplus_0_l. exact total.
    + intro i. rewrite <- mix. lra.
Qed.

Lemma hull_bound {n k} (points : Fin.t k -> vector n) d bound x :
  (forall j, dot d (points j) <= bound) -> in_hull points x -> dot d x <= bound.
Proof.
  intros below (weights & positive & total & mix).
  rewrite (dot_ext _ _ _ mix), dot_combination.
  replace bound with (bound * sum weights) by (rewrite total; ring).
  rewrite <- sum_scale. apply sum_le. intro j. specialize (below j). specialize (positive j). nra.
Qed.

Lemma in_box_dec {n} (b : box n) x : {in_box b x} + {~ in_box b x}.
Proof.
  destruct b as [l h]. unfold in_box. simpl. induction n as [|n IH].
  - left. intro none. inversion none.
  - destruct (IH (fun i => l (Fin.FS i)) (fun i => h (Fin.FS i)) (fun i => x (Fin.FS i))) as [rest|rest];
      [|right; auto].
    destruct (Rle_dec (l Fin.F1) (x Fin.F1)), (Rle_dec (x Fin.F1) (h Fin.F1));
      try (right; intro all; specialize (all Fin.F1); lra).
    left. intro i. apply (Fin.caseS' i); auto.
Qed.
