sheer_room(layers USES core scene simd texture_tools)
