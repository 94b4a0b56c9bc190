apart(X,Y) :- marked(X), node(Y), not marked(Y).
apart(X,Y) :- marked(Y), node(X), not marked(X).
apart(X,Y) :- arc(X,U), node(Y), apart(U,V) : arc(Y,V).
simulates(X,Y) :- node(X), node(Y), not apart(X,Y).
#show simulates/2.
