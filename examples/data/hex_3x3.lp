% The empty Hex board of side 3. Its lines are the minimal paths from row 1 to row 3.
cell(a1). cell(b1). cell(c1). cell(a2). cell(b2). cell(c2). cell(a3). cell(b3). cell(c3).
on(1,a1). on(1,a2). on(1,b2). on(1,c2). on(1,c3).
on(2,a1). on(2,a2). on(2,b2). on(2,b3).
on(3,a1). on(3,a2). on(3,a3).
on(4,b1). on(4,b2). on(4,c2). on(4,c3).
on(5,b1). on(5,b2). on(5,b3).
on(6,b1). on(6,b2). on(6,a3).
on(7,b1). on(7,a2). on(7,a3).
on(8,c1). on(8,c2). on(8,c3).
on(9,c1). on(9,c2). on(9,b3).
on(10,c1). on(10,b2). on(10,b3).
on(11,c1). on(11,b2). on(11,a3).
