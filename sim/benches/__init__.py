"""One module per procedure, of the same name, with the model of its bench."""
