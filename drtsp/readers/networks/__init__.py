"""Sites, customers and costs."""
