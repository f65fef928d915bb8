sheer_room(light USES core material texture world)
