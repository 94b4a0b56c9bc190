{keep(X)} :- node(X).
ok(X) :- node(X), not keep(X).
ok(Y) :- node(Y), ok(X): arc(X,Y).
:- node(X), not ok(X).
#minimize{1,X: node(X), not keep(X)}.
#show keep/1.
