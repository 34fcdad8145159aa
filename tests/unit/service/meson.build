unit_tests += [['service', files('test_service.c'), service]]
