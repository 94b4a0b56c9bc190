#const n=5.
n(1..n).
v(1..n*n).
1{sq(R,C,V):v(V)}1 :- n(R),n(C).
1{sq(R,C,V):n(R),n(C)}1 :- v(V).
#const m=n*(n*n+1)/2.
:- n(R), not m #sum{V,C: sq(R,C,V)} m.
:- n(C), not m #sum{V,R: sq(R,C,V)} m.
:- not m #sum{V,C: sq(C,C,V)} m.
#show sq/3.
