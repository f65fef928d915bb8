sheer_room(render USES core film light material raster scene shade trace visibility world)
