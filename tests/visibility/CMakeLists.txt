sheer_test(visibility sheer_render)
