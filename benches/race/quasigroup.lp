#const n=9.
n(1..n).
1{m(R,C,V):n(V)}1 :- n(R),n(C).
1{m(R,C,V):n(C)}1 :- n(R),n(V).
1{m(R,C,V):n(R)}1 :- n(C),n(V).
m(X,X,X) :- n(X).
:- m(Y,X,A), m(A,Y,B), not m(B,Y,X).
:- m(Y,X,A), m(B,Y,X), not m(A,Y,B).
#show m/3.
