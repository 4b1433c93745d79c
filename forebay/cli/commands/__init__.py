"""A function for each command. Its parameters are the flags, and its docstring is the help."""
