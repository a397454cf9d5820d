"""A roster's round: who has answered, and what the passing of time brings."""
