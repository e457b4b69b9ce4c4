"""The routes as arrays, and the follower's response to a design. Every method uses them; the checker does not."""
