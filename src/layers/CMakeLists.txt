sheer_room(layers USES texture ordered)
