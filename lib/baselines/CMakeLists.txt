# The systems that the paper compares MMO with.
