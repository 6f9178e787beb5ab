"""The optimisers as ask/tell on NumPy arrays. Nothing here imports pymoo or DEAP."""
