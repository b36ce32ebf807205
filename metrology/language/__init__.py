"""A lab's own methods: a definition as data, and the procedure that is made from it."""
