sheer_room(splat USES core film light scene simd world)
