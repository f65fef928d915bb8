sheer_room(texture_tools USES core material scene)
