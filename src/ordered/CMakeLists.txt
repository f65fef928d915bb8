sheer_room(ordered USES shade)
