sheer_room(render USES core film light material raster scene shade splat trace visibility world)
