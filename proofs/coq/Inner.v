(** The inner claim gives a controller that stays in the region for ever. *)

From Coq Require Import FunctionalExtensionality.
From Rigorcis Require Import Problem.

Section Inner.
  Context {n m d : nat} (p : problem n m d).

  (** A row of the claim is a box and its input set. *)
  Definition row : Type := box n * (vector m -> Prop).

  Definition in_union (rows : list row) (x : vector n) : Prop :=
    exists B V, In (B, V) rows /\ in_box B x.

  Definition allowed (rows : list row) (x : vector n) (u : vector m) : Prop :=
    exists B V, In (B, V) rows /\ in_box B x /\ V u.

  Definition within (r : R) (e : vector n) : Prop := forall i, - r <= e i <= r.

  (** Items 1 to 3 of "The inner claim", with margin r. *)
  Definition inner_claim (rows : list row) (r : R) : Prop :=
    forall B V, In (B, V) rows ->
      (forall x, in_box B x -> Omega p x) /\
      ((exists u, V u) /\ forall u, V u -> U p u) /\
      (forall x u w e, in_box B x -> V u -> W p w -> within r e ->
         exists y, f p x u w = Some y /\ in_union rows (add y e)).

  (** A controller may look at the time, the earlier states (latest first) and the present state. *)
  Definition controller := nat -> list (vector n) -> vector n -> vector m.

  Definition follows (rows : list row) (k : controller) : Prop :=
    forall t past x, in_union rows x -> allowed rows x (k t past x).

  (** The closed loop after t steps: its past and its state, or [None] once f was undefined. *)
  Fixpoint run (k : controller) (w : nat -> vector d) (e : nat -> vector n) (start : vector n) (t : nat)
    : option (list (vector n) * vector n) :=
    match t with
    | O => Some (nil, start)
    | S s =>
        match run k w e start s with
        | None => None
        | Some (past, x) => option_map (fun y => (x :: past, add y (e s))) (f p x (k s past x) (w s))
        end
    end.

  (** From every state of the set and under all sequences of disturbances and errors, at every time,
      the state exists and lies in the set and the region, and the input lies in U. *)
  Definition safe (rows : list row) (r : R) (k : controller) : Prop :=
    forall start w e, in_union rows start -> (forall t, W p (w t)) -> (forall t, within r (e t)) ->
    forall t, exists past x,
      run k w e start t = Some (past, x) /\ in_union rows x /\ Omega p x /\ U p (k t past x).

  Theorem every_controller_is_safe rows r k : inner_claim rows r -> follows rows k -> safe rows r k.
  Proof.
    intros claim obeys start w e inside in_W small t.
    assert (stays : exists past x, run k w e start t = Some (past, x) /\ in_union rows x).
    { induction t as [|t (past & x & now & here)]; simpl; [eauto|].
      destruct (obeys t past x here) as (B & V & listed & holds & chosen).
      destruct (claim B V listed) as (_ & _ & image).
      destruct (image x _ (w t) (e t) holds chosen (in_W t) (small t)) as (y & defined & next).
      rewrite now, defined. simpl. eauto. }
    destruct stays as (past & x & now & here).
    destruct (obeys t past x here) as (B & V & listed & holds & chosen).
    destruct (claim B V listed) as (region & (_ & inputs) & _).
    exists past, x. auto.
  Qed.

  (** The table look-up: an input of the first box that holds the state. *)
  Lemma look_up (rows : list row) :
    (forall B V, In (B, V) rows -> exists u, V u) ->
    exists k, forall x, in_union rows x -> allowed rows x (k x).
  Proof.
    induction rows as [|[B V] rest IH]; intros nonempty.
    - exists (fun _ _ => 0). intros x (B & V & [] & _).
    - destruct IH as [k later]; [intros; eapply nonempty; right; eassumption|].
      destruct (nonempty B V (or_introl eq_refl)) as [u chosen].
      exists (fun x => if in_box_dec B x then u else k x).
      intros x (B' & V' & listed & holds). destruct (in_box_dec B x) as [first|other].
      + exists B, V. simpl. auto.
      + destruct listed as [same|listed]; [congruence|].
        destruct (later x) as (B2 & V2 & ? & ? & ?); [exists B', V'; auto|].
        exists B2, V2. simpl. auto.
  Qed.

  Theorem safe_controller_exists rows r :
    inner_claim rows r -> exists feedback, safe rows r (fun _ _ x => feedback x).
  Proof.
    intros claim. destruct (look_up rows) as [feedback obeys].
    - intros B V listed. apply (claim B V listed).
    - exists feedback. apply every_controller_is_safe; [exact claim|]. intros _ _. exact obeys.
  Qed.

  Theorem inner_set_is_invariant rows r : 0 <= r -> inner_claim rows r -> invariant p (in_union rows).
  Proof.
    intros margin claim x (B & V & listed & holds).
    destruct (claim B V listed) as (region & ([u chosen] & inputs) & image).
    split; [auto|]. exists u. split; [auto|]. intros w in_W.
    destruct (image x u w (fun _ => 0) holds chosen in_W) as (y & defined & next); [intro; lra|].
    exists y. split; [exact defined|].
    replace y with (add y (fun _ => 0)); [exact next|].
    apply functional_extensionality. intro. unfold add. ring.
  Qed.
End Inner.
