"""One script for each rule. Each defines a function of datasets and settings, which sweeps reuse."""
