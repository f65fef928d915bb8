sheer_room(film USES core simd)
