"""What each stage hands to the next. The stages know one another only through these classes."""
