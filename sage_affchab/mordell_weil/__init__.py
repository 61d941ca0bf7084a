"""Points, generators of the Mordell-Weil group, its rank, and saturation."""
