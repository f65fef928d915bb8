sheer_test(engine sheer_engine)
