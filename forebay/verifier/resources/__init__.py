"""What each kind of resource must keep to, and what it costs."""
