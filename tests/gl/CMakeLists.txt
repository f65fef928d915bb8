sheer_test(gl sheer_gl)
