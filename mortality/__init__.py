"""Life tables, annuity values and mortality models: arrays in, arrays out."""
