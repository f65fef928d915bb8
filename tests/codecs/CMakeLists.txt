sheer_test(codecs sheer_api)
