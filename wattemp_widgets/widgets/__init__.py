"""The editor, the views and the lab that composes them."""
