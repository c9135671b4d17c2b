"""How leads come in: forms, and behaviour reported from outside."""
