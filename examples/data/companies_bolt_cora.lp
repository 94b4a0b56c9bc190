% A question for companies.lp.
wanted(bolt). wanted(cora).
