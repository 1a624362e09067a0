"""What `import` makes of a parsed file: what it holds, and whether it can be believed."""
