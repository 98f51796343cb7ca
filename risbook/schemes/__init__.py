"""One file a scheme: its parameters, and its literal NumPy transmitter and detectors."""
