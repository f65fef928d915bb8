sheer_room(inspect USES codecs core engine light render scene world)
