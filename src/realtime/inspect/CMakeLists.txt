sheer_module(inspect USES base engine frame geometry images light material scene visibility)
