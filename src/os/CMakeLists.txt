sheer_room(os USES core)
