sheer_test(exact sheer_exact)
