"""What each model builds on: how it declares its methods, what they are asked, and why there is no plan."""
