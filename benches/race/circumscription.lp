clause(C) :- pos(C,_).
clause(C) :- neg(C,_).
possible(V) : pos(C,V) :- clause(C), possible(W) : neg(C,W).
#show possible/1.
