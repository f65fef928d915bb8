sheer_room(world USES core scene)
