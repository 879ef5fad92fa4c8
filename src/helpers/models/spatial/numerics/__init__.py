"""The Laplace approximation, its sparse algebra, and the search for its maximum."""
