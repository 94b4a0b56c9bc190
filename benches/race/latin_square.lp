#const n=30.
n(1..n).
1{sq(R,C,V):n(V)}1 :- n(R),n(C).
1{sq(R,C,V):n(C)}1 :- n(R),n(V).
1{sq(R,C,V):n(R)}1 :- n(C),n(V).
:- clue(R,C,V), not sq(R,C,V).
#show sq/3.
