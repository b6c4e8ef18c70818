"""What readers and tags both need: names, entries, stores, form fields and translated errors."""
