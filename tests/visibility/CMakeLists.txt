sheer_test(visibility sheer_frame)
