sheer_test(gl sheer_api)
