sheer_pytest(inspect)
