"""Tables of costs as people make them: matrices, points and arc lists, with whatever stands around them."""
