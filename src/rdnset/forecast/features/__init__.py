"""What the price models read, as arrays of days × 24 clock hours."""
