"""The only code that uses the network: the plan of what is missing, and its requests, paced and retried."""
