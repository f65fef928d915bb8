sheer_room(texture USES scene)
