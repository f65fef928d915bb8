sheer_room(material USES core scene simd texture)
sheer_interleave_chains(sheer_material)
