sheer_test(gl sheer_api)
# llvmpipe compiles a program for each blend state, and takes nearly twice as long if it optimises them.
set_tests_properties(gl PROPERTIES ENVIRONMENT GALLIVM_PERF=nopt)
