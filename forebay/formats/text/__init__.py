"""From bytes to text, and from text to JSON or to rows of CSV."""
