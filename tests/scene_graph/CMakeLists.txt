sheer_test(scene_graph sheer_api)
