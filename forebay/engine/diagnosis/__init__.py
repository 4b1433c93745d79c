"""Why a case has no schedule, in its own terms."""
