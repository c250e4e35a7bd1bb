"""Making a model smaller while a solver still gets it wrong."""
