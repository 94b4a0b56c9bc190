chosen(X) :- node(X), not chosen(Y) : edge(X,Y).
#show chosen/1.
