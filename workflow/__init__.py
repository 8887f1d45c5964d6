"""The Snakemake workflow around `rmm`: study files, stored results, figures and the report."""
