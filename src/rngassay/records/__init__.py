"""Every format that rngassay stores, as plain data with its migrations."""
