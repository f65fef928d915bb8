sheer_room(render USES core light scene shade visibility world)
