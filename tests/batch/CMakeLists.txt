sheer_pytest(batch)
