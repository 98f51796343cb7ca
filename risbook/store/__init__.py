"""The results file: append-only counts, keyed by link, method, seed and SNR."""
