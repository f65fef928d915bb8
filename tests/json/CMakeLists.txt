sheer_test(json sheer_io)
