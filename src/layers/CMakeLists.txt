sheer_room(layers USES io)
