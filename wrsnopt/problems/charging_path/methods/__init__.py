"""One module for each method. The annotation of its `solve` names its options."""
