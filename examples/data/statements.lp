% a if not b.   b if not a.   c if a and b.   d if c or not c.
supports(1,a). excludes(1,b).
supports(2,b). excludes(2,a).
supports(3,c). needs(3,a). needs(3,b).
supports(4,d). needs(4,c). supports(5,d). excludes(5,c).
