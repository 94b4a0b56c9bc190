{ true(V) } :- pos(_,V).
{ true(V) } :- neg(_,V).
kept(C) :- pos(C,V), true(V).
kept(C) :- neg(C,V), not true(V).
#heuristic kept(C) : pos(C,_). [1,true]
#heuristic kept(C) : neg(C,_). [1,true]
#show kept/1.
