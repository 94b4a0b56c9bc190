parent(1,1).
1{parent(X,Y): edge(X,Y)}1 :- node(X), X>1.
r(1).
r(X) :- parent(X,Y), r(Y).
:- node(X), not r(X).
#show parent/2.
