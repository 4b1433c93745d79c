"""Cases made from a case: a part of it, a relaxation of it, or the same in other numbers."""
