"""Local search for makespan alone, on books whose lines never wait: a line ends after its setups and run times."""
