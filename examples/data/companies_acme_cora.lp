% A question for companies.lp.
wanted(acme). wanted(cora).
