"""Small packages in the vendors' forms, so that the generator is tested without theirs."""

Config = dict
