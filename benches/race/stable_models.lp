stable(A) : head(R,A) :- rule(R), stable(B) : positive(R,B); not stable(B) : negative(R,B).
#show stable/1.
