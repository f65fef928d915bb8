sheer_room(texture USES core simd)
sheer_interleave_chains(sheer_texture)
