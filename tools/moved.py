"""The chapters that have been renamed. The site redirects them, and `lab` tells their readers."""

# A chapter's former name in book/, and its present one.
MOVED = {"09b-least-squares": "10-least-squares", "10-choosing": "11-choosing"}
