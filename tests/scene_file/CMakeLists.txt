sheer_test(scene_file sheer_api)
