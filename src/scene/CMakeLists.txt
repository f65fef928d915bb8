sheer_room(scene USES core)
