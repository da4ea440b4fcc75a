#!/bin/sh
# Compile the Coq proofs in a temporary folder, then have Coq's independent checker list what they
# assume. An admitted proof counts as an axiom there. Usage: proofs/check.sh [FOLDER]
set -eu

sources=${1:-$(dirname "$0")/coq}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$sources"/*.v "$work"
cd "$work"

modules=
for file in $(coqdep -Q . Rigorcis -sort ./*.v); do
    coqc -q -Q . Rigorcis "$file"
    modules="$modules -norec Rigorcis.$(basename "$file" .v)"
done
# shellcheck disable=SC2086  # one option for each module
coqchk -silent -o -Q . Rigorcis $modules > summary 2>&1 || { cat summary; exit 1; }

# The summary names every axiom, and everything that was defined with a check switched off.
grep -q '^\* Axioms:' summary
if grep 'Rigorcis\.' summary; then
    echo "These are admitted or assumed, and are not part of the standard library." >&2
    exit 1
fi
echo "$(cat ./*.v | grep -c '^ *Theorem ') theorems checked; no axioms but the standard library's."
