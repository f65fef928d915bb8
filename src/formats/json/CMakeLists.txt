sheer_module(json USES base text)
