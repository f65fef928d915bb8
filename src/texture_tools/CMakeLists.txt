sheer_room(texture_tools USES core scene)
