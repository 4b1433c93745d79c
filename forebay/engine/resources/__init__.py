"""What can supply or take power. Each kind owns its variables, rows and costs."""
