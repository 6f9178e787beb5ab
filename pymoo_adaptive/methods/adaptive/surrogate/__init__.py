"""`AdaptiveSurrogateSearch`: advisers that propose points, and the method that weighs them."""
