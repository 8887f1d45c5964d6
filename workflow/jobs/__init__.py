"""How a rule runs: its recipe, whether it is due, its resources and its log."""
