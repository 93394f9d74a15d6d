"""How many groups there are: candidate groupings, and the scores that choose among them."""
