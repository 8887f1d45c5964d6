"""The paper's choices of C_micro and its calibration; fits, the material and its verdict."""
