"""What the data are: providers, the series that they publish, and the columns made from those.

The Parquet schema, the data dictionary, the checks, the plan of a fetch and the data package are all made from here.
"""
