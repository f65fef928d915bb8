sheer_room(material USES core scene simd texture world)
sheer_interleave_chains(sheer_material)
