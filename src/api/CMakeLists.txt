sheer_room(api USES codecs core engine film import inspect layers light os render scene texture_tools trace world)
