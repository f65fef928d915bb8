sheer_room(visibility USES core film material raster scene simd world)
