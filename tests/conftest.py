import signal

# A shell's background job inherits "ignore Ctrl-C", and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
