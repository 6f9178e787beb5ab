"""One command for each paper, which sets our figures beside the printed ones."""
