sheer_test(cli_frame sheer_jobs)
sheer_pytest(cli)
