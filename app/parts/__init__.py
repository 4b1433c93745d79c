"""A result cut into parts that can be searched, sorted and paged. Helpers cut it; the API keeps the cut."""
