"""The benchmark behind `forebay bench`: a plan of runs, each timed in its own process, and a report."""
