sheer_room(io USES texture)
