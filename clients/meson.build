subdir('c')
subdir('rasterctl')
subdir('examples')
