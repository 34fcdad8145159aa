foreach name : ['damage', 'encoder', 'feed']
  unit_tests += [[name, files('test_' + name + '.c', 'pictures.c'), [stream, libpng]]]
endforeach
