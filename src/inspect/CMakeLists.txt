sheer_room(inspect USES codecs core engine light material render scene visibility world)
