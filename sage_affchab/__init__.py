"""S-integral points on affine curves by the Affine Chabauty method."""
