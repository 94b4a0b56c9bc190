{dom(X)} :- node(X).
dom(1).
l(1).
l(Y) :- l(X), edge(X,Y), dom(Y).
:- dom(X), not l(X).
:- node(X), not dom(X), not dom(Y): edge(X,Y).
#minimize{1,X: dom(X)}.
#show dom/1.
