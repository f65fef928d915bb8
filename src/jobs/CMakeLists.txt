sheer_room(jobs USES core inspect json options os)
