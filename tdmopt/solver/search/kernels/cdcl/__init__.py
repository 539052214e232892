"""The kernel of `solver/learning`: conflict-driven clause learning, with difference constraints and knapsack rows."""
