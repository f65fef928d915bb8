sheer_test(base sheer_base)
