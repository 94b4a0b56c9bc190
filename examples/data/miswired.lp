% Exclusive or, and a copy whose box sees one input twice.
nand(both,x,y). nand(left,x,both). nand(right,y,both). nand(xor,left,right).
nand(not_both,x,y). wiring(box,some,x,x). nand(same,not_both,some). nand(copy,same,same).
matched(xor,copy).
