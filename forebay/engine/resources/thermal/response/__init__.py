"""A thermal unit's best response to prices, by a compiled dynamic program."""
