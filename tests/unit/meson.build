cmocka = dependency('cmocka', required: false, disabler: true)

unit = declare_dependency(include_directories: '.', dependencies: [cmocka, quick_link])

# Each folder adds its rows: the test's name, its sources and what it links with.
unit_tests = []
subdir('protocol')
subdir('board')
subdir('findings')
subdir('stream')
subdir('session')
subdir('net')
subdir('library')

# These take seconds. They start before the others, and `./run test quick` leaves them out.
slow_tests = ['invariants', 'seeded_faults', 'encoder_with_zlib', 'feed_with_zlib']

foreach row : unit_tests
  test(row[0], executable('test_' + row[0], row[1], dependencies: [unit, row[2]]),
       suite: row[0] in slow_tests ? ['unit', 'slow'] : 'unit',
       priority: row[0] in slow_tests ? 0 : -1,
       protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
endforeach
