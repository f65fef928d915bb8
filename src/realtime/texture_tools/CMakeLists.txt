sheer_module(texture_tools USES base material scene)
