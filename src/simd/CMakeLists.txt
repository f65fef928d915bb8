sheer_room(simd)
