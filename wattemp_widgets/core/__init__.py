"""The chain, its solvers and its steady state. Nothing here imports a widget library."""
