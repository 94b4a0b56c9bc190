{ chosen(X) } :- node(X).
near(X,X) :- node(X).
near(X,Y) :- edge(X,Y).
:- node(X), not chosen(Y) : near(X,Y).
private(X) :- near(X,Y), not chosen(Z) : near(Y,Z), Z != X.
:- chosen(X), not private(X).
#maximize { 1,X : chosen(X) }.
#show chosen/1.
