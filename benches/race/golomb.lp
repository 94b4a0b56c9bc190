#const m=8.
#const top=45.
at(1,0).
1{at(I,1..top)}1 :- I=2..m.
:- at(I,P), at(I+1,Q), Q<=P.
d(I,J,Q-P) :- at(I,P), at(J,Q), I<J, P<Q.
:- D=1..top, 2{d(I,J,D)}.
#minimize{P: at(m,P)}.
#show at/2.
