sheer_test(api sheer_api)
