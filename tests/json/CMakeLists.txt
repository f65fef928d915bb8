sheer_test(json sheer_import)
