"""This search fills gaps and justifies plans, for books in which resources, not lines, hold the jobs back."""
