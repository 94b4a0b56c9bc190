% Two groups of towns, and a trip within one.
road(ash,birch). road(birch,cedar). road(dune,elm).
trip(cedar,ash).
