"""What readers, tags and gates share: names, entries, stores, form fields, errors and repairs."""
