% Two groups of towns, and a trip between them.
road(ash,birch). road(birch,cedar). road(dune,elm).
trip(ash,elm).
