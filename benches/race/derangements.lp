#const n=9.
n(1..n).
1{f(X,Y):n(Y),X!=Y}1 :- n(X).
1{f(X,Y):n(X),X!=Y}1 :- n(Y).
#show f/2.
