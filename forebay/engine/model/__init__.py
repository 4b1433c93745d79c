"""What a model is made of: an algebra, a builder, and what resources and rules must offer."""
