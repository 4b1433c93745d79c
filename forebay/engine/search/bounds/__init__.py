"""Steps that raise the proven bound."""
