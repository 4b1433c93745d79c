"""The routes, a file for each group. A route's docstring is its description in the OpenAPI document."""
