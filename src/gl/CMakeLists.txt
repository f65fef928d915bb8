sheer_room(gl USES ordered)
