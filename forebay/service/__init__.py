"""What the API and the workers share: the job store, settings and logs, and the supervisor."""
