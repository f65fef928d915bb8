sheer_room(exact USES shade)
