jansson = dependency('jansson')

subdir('fonts')
subdir('chips')
subdir('board')
subdir('inspect')
subdir('stream')
subdir('service')
subdir('server')
