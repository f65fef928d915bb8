sheer_module(geometry USES base scene)
