"""The one reader of tables as people save them. It knows encodings, separators, numbers and dates, and no provider."""
