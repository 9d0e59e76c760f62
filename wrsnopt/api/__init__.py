"""The public calls. They join the layers below, and hold no algorithm."""
