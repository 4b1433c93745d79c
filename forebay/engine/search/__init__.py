"""The search for a schedule within the gap. `plan.py` lists its steps, and `scheduler.py` runs them."""
