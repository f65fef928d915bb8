sheer_pytest(desktop)
