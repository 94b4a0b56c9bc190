{take(I)} :- item(I).
:- room(R), #sum{W,I: take(I), weight(I,W)} > R.
#maximize{V,I: take(I), worth(I,V)}.
#show take/1.
