# The command is a client of include/sheer/ alone.
