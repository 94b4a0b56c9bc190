% a | b.   c :- a.   a :- c.   b :- c, not d.
head(1,a). head(1,b).
head(2,c). positive(2,a).
head(3,a). positive(3,c).
head(4,b). positive(4,c). negative(4,d).
