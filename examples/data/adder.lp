% A full adder that gives 1 + 0 + 1 the sum 1 and the carry 0.
gate(first_sum,xor,x,y). gate(first_carry,conj,x,y).
gate(sum,xor,first_sum,carry_in). gate(second_carry,conj,first_sum,carry_in).
gate(carry,disj,first_carry,second_carry).
observed(x,1). observed(y,0). observed(carry_in,1). observed(sum,1). observed(carry,0).
