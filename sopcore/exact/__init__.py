"""The true optimum: iterative beam search and the assignment bound."""
