sheer_test(json sheer_models)
