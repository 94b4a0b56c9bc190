% The rooms of a museum, what each is worth, and which can be seen from which.
worth(hall,10). worth(coins,25). worth(gems,60). worth(maps,15). worth(masks,30). worth(vases,35). worth(vault,50).
sees(hall,coins). sees(hall,maps). sees(coins,gems). sees(maps,masks). sees(masks,vases). sees(gems,hall).
