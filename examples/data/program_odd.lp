% a | b.   c :- not c.   a :- b.
head(1,a). head(1,b).
head(2,c). negative(2,c).
head(3,a). positive(3,b).
