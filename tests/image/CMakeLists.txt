sheer_test(image sheer_api)
