"""The words in which a scan's message names the next command. A screen puts its own keys in their place."""

RESUME = "apertura resume"
CONTINUE = f"Continue with: {RESUME}"
GET_BACK = f"Get the lost points back with: {RESUME}"
THEN_RESUME = f"Then: {RESUME}"
START = "Start one with: apertura run"
# The flags that give the scanner its position follow these words.
GIVE_REFERENCE = "Clear its way to the switches and add"
