subdir('c')
subdir('rasterctl')
