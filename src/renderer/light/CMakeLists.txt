sheer_module(light USES base geometry material texture)
