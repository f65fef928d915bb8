if(SHEER_BUILD_PYTHON)
  sheer_pytest_of_module(framing)
endif()
