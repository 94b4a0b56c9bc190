{pick(X)} :- node(X).
:- pick(X), pick(Y), X<Y, not edge(X,Y).
#maximize{1,X: pick(X)}.
#show pick/1.
