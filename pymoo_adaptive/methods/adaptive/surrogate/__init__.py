"""`AdaptiveSurrogateSearch`: infill strategies, and the method that chooses among them."""
