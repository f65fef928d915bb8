sheer_room(raster USES core scene simd world)
