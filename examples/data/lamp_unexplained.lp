% The switch cannot stay on, and nothing causes the lamp to be dark.
if_false(off,switch). causes_false(off,switch).
if_true(trips,switch). causes_false(trips,switch).
if_true(lights,switch). causes_true(lights,lamp).
