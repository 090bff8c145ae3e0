"""What the built-in paradigms share: kinds of setting, a lab's material, and drawing deviants."""
