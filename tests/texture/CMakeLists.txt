sheer_test(texture sheer_texture)
