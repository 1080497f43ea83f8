"""What is done to a front after the search, for the floor's sake: fewer setups, and in a replan fewer jobs moved."""
