sheer_room(api USES io exact ordered gl layers)
