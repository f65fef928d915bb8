sheer_test(models sheer_api sheer_frame)
