sheer_module(text USES base)
