{open(S)} :- site(S).
1{serves(C,S):site(S)}1 :- client(C).
:- serves(C,S), not open(S).
#minimize{R,s,S: open(S), rent(S,R); T,c,C: serves(C,S), trip(C,S,T)}.
#show open/1.
#show serves/2.
