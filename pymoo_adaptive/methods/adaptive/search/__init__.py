"""`AdaptiveSearch`: four searches as parts, and the plan that shares a budget between them."""
