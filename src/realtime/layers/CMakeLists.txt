sheer_module(layers USES base scene texture_tools)
