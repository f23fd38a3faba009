"""The primitives that parts are declared in, and the immutable System they are compiled to."""
