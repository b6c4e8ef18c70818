"""What readers and tags both need: names, entries, stores, form fields, errors and repairs."""
