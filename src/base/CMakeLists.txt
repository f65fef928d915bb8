sheer_module(base)
