"""A plant's best response to prices, by a dynamic program over its running units and its level."""
