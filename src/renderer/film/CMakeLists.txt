sheer_module(film USES base)
