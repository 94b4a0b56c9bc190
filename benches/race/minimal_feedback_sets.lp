{ removed(X) } :- node(X).
safe(X) :- removed(X).
safe(X) :- node(X), safe(Y) : arc(X,Y).
:- node(X), not safe(X).
#heuristic removed(X) : node(X). [1,false]
#show removed/1.
