"""What is learnt of the ship from her trials and her service."""
