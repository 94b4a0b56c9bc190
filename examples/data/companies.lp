% Four companies. Acme and Bolt together control Dyno.
makes(acme,pasta). makes(bolt,pasta). makes(bolt,oil). makes(cora,oil).
makes(acme,wine). makes(dyno,wine). makes(cora,salt). makes(bolt,salt).
controls(pact,dyno). member(acme,pact). member(bolt,pact).
