#const n=20.
c(1..n,1..n).
d(1,2;2,1;-1,2;-2,1;1,-2;2,-1;-1,-2;-2,-1).
1{move(X,Y,X+A,Y+B): d(A,B), c(X+A,Y+B)}1 :- c(X,Y).
:- c(U,V), not 1{move(X,Y,U,V)}1.
s(1,1).
s(U,V) :- s(X,Y), move(X,Y,U,V).
:- c(X,Y), not s(X,Y).
#show move/4.
