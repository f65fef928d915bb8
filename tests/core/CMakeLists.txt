sheer_test(core sheer_core)
