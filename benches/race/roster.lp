#const days=28.
#const staff=20.
1{shift(N,D,0..3)}1 :- N=1..staff, D=1..days.
:- D=1..days, S=1..3, not staff/4 {shift(N,D,S)} staff/4.
:- N=1..staff, {shift(N,D,0)} days/4-2.
:- N=1..staff, days/4+2 {shift(N,D,3)}.
:- shift(N,D,3), shift(N,D+1,1).
#minimize{1,N,D,S: wish(N,D,S), not shift(N,D,S)}.
#show shift/3.
