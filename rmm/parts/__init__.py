"""One part, solved by every model."""
