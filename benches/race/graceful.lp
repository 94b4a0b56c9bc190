#const n=30.
1{label(X,1..n)}1 :- X=1..n.
1{label(1..n,P)}1 :- P=1..n.
1{gap(X,Y,1..n-1)}1 :- edge(X,Y).
1{gap(X,Y,D): edge(X,Y)}1 :- D=1..n-1.
:- gap(X,Y,D), label(X,P), not label(Y,P+D), not label(Y,P-D).
:- gap(X,Y,D), label(Y,P), not label(X,P+D), not label(X,P-D).
#show label/2.
