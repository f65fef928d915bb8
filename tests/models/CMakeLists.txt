sheer_test(models sheer_import sheer_render)
