"""Turn the tables of one market run into the arrays that the model reads."""
