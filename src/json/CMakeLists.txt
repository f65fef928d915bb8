sheer_room(json USES core)
