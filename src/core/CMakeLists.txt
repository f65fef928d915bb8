sheer_room(core)
