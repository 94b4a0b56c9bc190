points(X,C) :- takes(X,C).
points(X,C) :- copies(X,Y), points(Y,C).
points(X,D) :- loads(X,Y), points(Y,C), holds(C,D).
holds(C,D) :- stores(X,Y), points(X,C), points(Y,D).
#show points/2. #show holds/2.
