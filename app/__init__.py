"""The HTTP API. It validates, stores and reads; it never solves, and never imports the solver stack."""
