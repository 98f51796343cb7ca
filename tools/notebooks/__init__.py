"""The copies of the chapters and labs that students open."""
