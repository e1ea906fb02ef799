"""Copy what a home has published to a bucket or folder that downstream systems read."""
