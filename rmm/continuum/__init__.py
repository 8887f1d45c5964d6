"""The relaxed micromorphic continuum."""
