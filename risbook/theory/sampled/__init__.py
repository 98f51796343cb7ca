"""Theory for any link whose signal is a sum over many elements, from a sample of its stages."""
