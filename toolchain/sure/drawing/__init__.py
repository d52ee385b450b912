"""What the plots, diagrams and reports show. `views` draws them."""
