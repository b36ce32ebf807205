"""The pages that belong to no app: the home page, search, health and the manual."""
