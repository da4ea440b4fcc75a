(** The ranked condition excludes a state from every invariant set. *)

From Coq Require Import Lia.
From Rigorcis Require Import Problem.

Section Outer.
  Context {n m d : nat} (p : problem n m d).

  (** An escape is a list of cases, and a case is a box of inputs with one disturbance. *)
  Record doomed_row := { cell : box n; rank : nat; escape : list (box m * vector d) }.

  Definition doomed_below (doomed : list doomed_row) (k : nat) (x : vector n) : Prop :=
    exists D, In D doomed /\ (rank D < k)%nat /\ in_box (cell D) x.

  (** Items 2 and 3 of "The outer claim". Only the states of a box that lie in the region count. *)
  Definition ranked (doomed : list doomed_row) : Prop :=
    forall D, In D doomed ->
      (forall u, U p u -> exists inputs w, In (inputs, w) (escape D) /\ in_box inputs u) /\
      forall inputs w, In (inputs, w) (escape D) ->
        W p w /\
        forall x u, in_box (cell D) x -> Omega p x -> U p u -> in_box inputs u ->
          match f p x u w with
          | None => True
          | Some y => ~ Omega p y \/ doomed_below doomed (rank D) y
          end.

  (** Item 1. *)
  Definition covers (outer : list (box n)) (doomed : list doomed_row) : Prop :=
    forall x, Omega p x ->
      (exists B, In B outer /\ in_box B x) \/ (exists D, In D doomed /\ in_box (cell D) x).

  (** Some way of choosing inputs keeps x in the region for so many steps, whatever the disturbances.
      Each input may depend on everything that came before it. *)
  Fixpoint survives (steps : nat) (x : vector n) : Prop :=
    match steps with
    | O => Omega p x
    | S fewer => Omega p x /\ steerable p (survives fewer) x
    end.

  Lemma survivor_in_region steps x : survives steps x -> Omega p x.
  Proof. destruct steps; simpl; tauto. Qed.

  (** A state of rank k can be forced out within k + 1 steps. *)
  Theorem rank_bounds_survival doomed :
    ranked doomed -> forall steps x, doomed_below doomed steps x -> ~ survives steps x.
  Proof.
    intros claim. induction steps as [|steps IH]; intros x (D & listed & low & holds); [lia|].
    intros (region & u & in_U & works).
    destruct (claim D listed) as (cover & cases).
    destruct (cover u in_U) as (inputs & w & case & applies).
    destruct (cases inputs w case) as (in_W & leaves).
    destruct (works w in_W) as (y & defined & alive).
    specialize (leaves x u holds region in_U applies). rewrite defined in leaves.
    destruct leaves as [outside | (E & listed' & lower & holds')].
    - apply outside, (survivor_in_region steps), alive.
    - apply (IH y); [|exact alive]. exists E. split; [assumption|]. split; [lia | assumption].
  Qed.

  Lemma invariant_survives set : invariant p set -> forall steps x, set x -> survives steps x.
  Proof.
    intros kept. induction steps as [|steps IH]; intros x member;
      destruct (kept x member) as (region & u & in_U & works); [exact region|].
    split; [exact region|]. exists u. split; [exact in_U|].
    intros w in_W. destruct (works w in_W) as (y & defined & next). eauto.
  Qed.

  Theorem doomed_in_no_invariant_set doomed set D x :
    ranked doomed -> invariant p set -> In D doomed -> in_box (cell D) x -> ~ set x.
  Proof.
    intros claim kept listed holds member.
    apply (rank_bounds_survival doomed claim (S (rank D)) x).
    - exists D. auto.
    - exact (invariant_survives set kept _ x member).
  Qed.

  Theorem outer_set_holds_every_invariant_set outer doomed set x :
    covers outer doomed -> ranked doomed -> invariant p set -> set x ->
    exists B, In B outer /\ in_box B x.
  Proof.
    intros cover claim kept member.
    destruct (cover x (proj1 (kept x member))) as [found | (D & listed & holds)]; [exact found|].
    destruct (doomed_in_no_invariant_set doomed set D x claim kept listed holds member).
  Qed.
End Outer.
