"""Parts of any outline, resolved and as continua."""
