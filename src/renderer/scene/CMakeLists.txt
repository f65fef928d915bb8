sheer_module(scene USES base)
