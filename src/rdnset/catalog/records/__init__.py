"""One record for each series that providers publish. Parsers deliver values in the unit given here."""
