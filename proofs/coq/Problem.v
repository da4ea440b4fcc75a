(** A problem, as in docs/certificate.md: n states, m inputs and d disturbances. *)

From Rigorcis Require Export Vectors.

(** [f] gives [None] where it is undefined. The three sets are arbitrary, and nothing is assumed
    of [f]: neither continuity nor that it is affine in the input. *)
Record problem (n m d : nat) := {
  f : vector n -> vector m -> vector d -> option (vector n);
  Omega : vector n -> Prop;
  U : vector m -> Prop;
  W : vector d -> Prop
}.
Arguments f {n m d}.
Arguments Omega {n m d}.
Arguments U {n m d}.
Arguments W {n m d}.

(** One input, chosen before the disturbance is known, takes x into [target]. *)
Definition steerable {n m d} (p : problem n m d) (target : vector n -> Prop) (x : vector n) : Prop :=
  exists u, U p u /\ forall w, W p w -> exists y, f p x u w = Some y /\ target y.

(** A controlled invariant subset of the region. *)
Definition invariant {n m d} (p : problem n m d) (set : vector n -> Prop) : Prop :=
  forall x, set x -> Omega p x /\ steerable p set x.
