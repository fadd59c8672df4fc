"""The round loop, the random streams and the accounting of regret."""
