sheer_test(shade sheer_shade)
