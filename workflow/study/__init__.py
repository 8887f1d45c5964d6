"""What users write: the study file and the measurements."""
