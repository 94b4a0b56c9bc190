{build(X,Y)} :- road(X,Y,_).
r(1).
r(Y) :- r(X), build(X,Y).
r(Y) :- r(X), build(Y,X).
:- terminal(T), not r(T).
#minimize{W,X,Y: build(X,Y), road(X,Y,W)}.
#show build/2.
