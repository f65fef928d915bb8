sheer_room(jobs USES core json options os)
