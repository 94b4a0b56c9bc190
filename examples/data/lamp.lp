% The switch needs no cause, it lights the lamp, and the lamp is dark by default.
if_true(on,switch). causes_true(on,switch).
if_false(off,switch). causes_false(off,switch).
if_true(lights,switch). causes_true(lights,lamp).
if_false(dark,lamp). causes_false(dark,lamp).
