"""What is simulated: a system's state, its energy and its elementary moves."""
