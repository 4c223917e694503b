"""The parts that the result pages are made of. They lay out what `advice`, `charts` and `exports` work out."""
