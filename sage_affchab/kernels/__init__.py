"""The compiled kernels: series, Strassmann isolation, linear algebra and Jacobian arithmetic, on integers."""
