% The Towers of Hanoi with three discs. The action small_ab moves the small disc from peg a to peg b.
fluent(small_a). fluent(small_b). fluent(small_c).
fluent(medium_a). fluent(medium_b). fluent(medium_c).
fluent(large_a). fluent(large_b). fluent(large_c).
initial(small_a). initial(medium_a). initial(large_a).
goal(small_c). goal(medium_c). goal(large_c).
action(small_ab). needs(small_ab,small_a). deletes(small_ab,small_a). adds(small_ab,small_b).
action(small_ac). needs(small_ac,small_a). deletes(small_ac,small_a). adds(small_ac,small_c).
action(small_ba). needs(small_ba,small_b). deletes(small_ba,small_b). adds(small_ba,small_a).
action(small_bc). needs(small_bc,small_b). deletes(small_bc,small_b). adds(small_bc,small_c).
action(small_ca). needs(small_ca,small_c). deletes(small_ca,small_c). adds(small_ca,small_a).
action(small_cb). needs(small_cb,small_c). deletes(small_cb,small_c). adds(small_cb,small_b).
action(medium_ab). needs(medium_ab,medium_a). deletes(medium_ab,medium_a). adds(medium_ab,medium_b).
  forbids(medium_ab,small_a). forbids(medium_ab,small_b).
action(medium_ac). needs(medium_ac,medium_a). deletes(medium_ac,medium_a). adds(medium_ac,medium_c).
  forbids(medium_ac,small_a). forbids(medium_ac,small_c).
action(medium_ba). needs(medium_ba,medium_b). deletes(medium_ba,medium_b). adds(medium_ba,medium_a).
  forbids(medium_ba,small_b). forbids(medium_ba,small_a).
action(medium_bc). needs(medium_bc,medium_b). deletes(medium_bc,medium_b). adds(medium_bc,medium_c).
  forbids(medium_bc,small_b). forbids(medium_bc,small_c).
action(medium_ca). needs(medium_ca,medium_c). deletes(medium_ca,medium_c). adds(medium_ca,medium_a).
  forbids(medium_ca,small_c). forbids(medium_ca,small_a).
action(medium_cb). needs(medium_cb,medium_c). deletes(medium_cb,medium_c). adds(medium_cb,medium_b).
  forbids(medium_cb,small_c). forbids(medium_cb,small_b).
action(large_ab). needs(large_ab,large_a). deletes(large_ab,large_a). adds(large_ab,large_b).
  forbids(large_ab,small_a). forbids(large_ab,small_b). forbids(large_ab,medium_a). forbids(large_ab,medium_b).
action(large_ac). needs(large_ac,large_a). deletes(large_ac,large_a). adds(large_ac,large_c).
  forbids(large_ac,small_a). forbids(large_ac,small_c). forbids(large_ac,medium_a). forbids(large_ac,medium_c).
action(large_ba). needs(large_ba,large_b). deletes(large_ba,large_b). adds(large_ba,large_a).
  forbids(large_ba,small_b). forbids(large_ba,small_a). forbids(large_ba,medium_b). forbids(large_ba,medium_a).
action(large_bc). needs(large_bc,large_b). deletes(large_bc,large_b). adds(large_bc,large_c).
  forbids(large_bc,small_b). forbids(large_bc,small_c). forbids(large_bc,medium_b). forbids(large_bc,medium_c).
action(large_ca). needs(large_ca,large_c). deletes(large_ca,large_c). adds(large_ca,large_a).
  forbids(large_ca,small_c). forbids(large_ca,small_a). forbids(large_ca,medium_c). forbids(large_ca,medium_a).
action(large_cb). needs(large_cb,large_c). deletes(large_cb,large_c). adds(large_cb,large_b).
  forbids(large_cb,small_c). forbids(large_cb,small_b). forbids(large_cb,medium_c). forbids(large_cb,medium_b).
