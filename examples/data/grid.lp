% The board of tic-tac-toe.
cell(a1). cell(b1). cell(c1). cell(a2). cell(b2). cell(c2). cell(a3). cell(b3). cell(c3).
on(row1,a1). on(row1,b1). on(row1,c1).
on(row2,a2). on(row2,b2). on(row2,c2).
on(row3,a3). on(row3,b3). on(row3,c3).
on(column_a,a1). on(column_a,a2). on(column_a,a3).
on(column_b,b1). on(column_b,b2). on(column_b,b3).
on(column_c,c1). on(column_c,c2). on(column_c,c3).
on(rising,a1). on(rising,b2). on(rising,c3).
on(falling,a3). on(falling,b2). on(falling,c1).
