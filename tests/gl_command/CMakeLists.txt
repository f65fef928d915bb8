sheer_pytest(gl_command)
