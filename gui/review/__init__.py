"""The dock in which a mapper accepts and rejects the suggestions of Update roads."""
