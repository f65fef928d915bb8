sheer_pytest(tools)
