1 { image(X,A) : node(A) } 1 :- part(X).
:- node(A), 2 { image(X,A) }.
:- link(X,Y), image(X,A), not image(Y,B) : edge(A,B).
:- link(X,Y), image(Y,B), not image(X,A) : edge(A,B).
#show image/2.
