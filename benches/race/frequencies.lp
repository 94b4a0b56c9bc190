1{channel(X,1..60)}1 :- node(X).
:- apart(X,Y,G), channel(X,P), channel(Y,Q), |P-Q|<G.
used(P) :- channel(_,P).
used(P-1) :- used(P), P>1.
#minimize{1,P: used(P)}.
#show channel/2.
