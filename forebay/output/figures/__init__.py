"""What outputs say of a result, worked out once for them all: a file for each subject, with its tables."""
