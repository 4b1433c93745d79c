"""The worker: takes jobs from RQ and solves each in a forked process, the work horse."""
