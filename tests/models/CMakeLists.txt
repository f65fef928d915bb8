sheer_test(models sheer_models sheer_frame)
