"""The result files, and the cache of finished work."""
