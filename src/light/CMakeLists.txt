sheer_room(light USES core material simd texture world)
