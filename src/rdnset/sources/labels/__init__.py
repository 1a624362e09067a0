"""From a table's clock labels to instants, across both clock changes."""
