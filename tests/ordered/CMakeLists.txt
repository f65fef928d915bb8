sheer_test(ordered sheer_ordered)
