sheer_test(models sheer_io)
