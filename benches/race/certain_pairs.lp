1 { kept(N,D,S) : emp(N,D,S) } 1 :- emp(N,_,_).
paid(D,S) :- kept(_,D,S).
certain(N) :- kept(N,D,S), paid(D,T), T > S + 80000.
#show certain/1.
