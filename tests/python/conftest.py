import signal

pytest_plugins = ["pytester"]

# A shell starts its background jobs with Ctrl+C ignored, and the tests must send one.
signal.signal(signal.SIGINT, signal.default_int_handler)
