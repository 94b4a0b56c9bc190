{ assumed(F) } :- hypothesis(F).
holds(F) :- assumed(F).
holds(F) :- conclusion(R,F), holds(G) : premise(R,G).
:- observed(F), not holds(F).
#heuristic assumed(F) : hypothesis(F). [1,false]
#show assumed/1.
