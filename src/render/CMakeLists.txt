sheer_room(render USES core light raster scene shade visibility world)
