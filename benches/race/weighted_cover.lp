{cover(X)} :- node(X).
:- edge(X,Y), not cover(X), not cover(Y).
#minimize{P,X: cover(X), price(X,P)}.
#show cover/1.
